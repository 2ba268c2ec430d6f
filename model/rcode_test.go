package model

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// These tests read the scripts; scripts/check-r-code runs them.

// reportOn analyses data, given by name or as the text of a file, with settings written name=value.
func reportOn(t *testing.T, command, data string, settings ...string) *Report {
	t.Helper()
	if strings.Contains(data, "\n") {
		path := filepath.Join(t.TempDir(), "rows.csv")
		if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
		data = path
	}
	state, err := NewState(command, data).Apply(together(mapped(settings, func(setting string) Action {
		name, value, _ := strings.Cut(setting, "=")
		return Set(name, value)
	})...), nil)
	if err != nil {
		t.Fatal(err)
	}
	report, err := NewSession(SessionOptions{Stdin: strings.NewReader("time,status\n1,1\n2,0\n")}).Report(t.Context(), state)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func scriptFor(t *testing.T, command, data string, settings ...string) string {
	t.Helper()
	code, err := reportOn(t, command, data, settings...).RCode()
	if err != nil {
		t.Fatal(err)
	}
	return code
}

// bareCode is a script without its strings, backquoted names and comments.
func bareCode(script string) string {
	return regexp.MustCompile(`"(\\.|[^"\\])*"|`+"`(\\\\.|[^`\\\\])*`"+`|#.*`).ReplaceAllString(script, "")
}

func TestRCodeSaysWhatTheSettingsSay(t *testing.T) {
	const fallback = "--table used --format csv > riskset-used.csv"
	for _, c := range []struct {
		command, data  string
		settings, want []string
	}{
		{"km", "dogs", []string{"ci=log-log", "level=0.9"}, []string{`survfit(Surv(years, died) ~ 1, data = d, conf.type = "log-log", conf.int = 0.9)`, "nrow(d) == 6"}},
		{"km", "typed:1 2 3 4", nil, []string{"time = c(1, 2, 3, 4)", "R takes the middle"}},
		{"km", "lung", []string{"hide=male", "after=30", "where=65 <= AGE and not ecog in (2, 3)"}, []string{
			"subset(d, age >= 65 & !(ecog == 2 | ecog == 3))", "subset(d, days > 30)", `sex %in% "female"`,
		}},
		{"km", "tumour", []string{"edit=move:3:7.5,remove:1"}, []string{"d$time[d$row == 3] <- 7.5", "d[!d$row == 1, ]"}},
		{"km", "time;status;n\n1,5;2;3\n2,5;1;1\n.;1;1\n", []string{"weights=n"}, []string{`sep = ";", dec = ",", na.strings = "."`, "d$status == 2", "complete.cases", "d$n)", "nrow(d) == 4"}},
		{"km", "a,b\n13/01/2021,14/03/2021\n15/01/2021,\n", []string{"from=a", "to=b", "cutoff=2021-12-31", "unit=weeks"}, []string{`as.Date(d$a, "%d/%m/%Y")`, `as.Date("2021-12-31")`, "d$a) / 7"}},
		{"km", "A title\n\ntime,status\n1,1\n2,0\n", nil, []string{fallback}},
		{"km", "time\n1\n2+\n", nil, []string{fallback, "Surv(time_, event)"}},
		{"km", "-", nil, []string{"from the same input", fallback}},
		{"km", "baboon", nil, []string{"Surv(-hour, left == hour)"}},
		{"lifetable", "cohort", nil, []string{"effective <- entering  #"}},
		{"turnbull", "cosmesis", []string{"dist=weibull"}, []string{"npsurv::npsurv(", `type = "interval2"`}},
		{"cif", "mgus", nil, []string{"Surv(months, cause) ~ sex", "cmprsk::cuminc("}},
		{"compare", "veteran", []string{"strata=arm", "fh=0,1"}, []string{"~ cell + strata(arm)", "s^0 * (1 - s)^1", `"holm"`}},
		{"compare", "cosmesis", nil, []string{"tapply(score, d$therapy, sum)"}},
		{"fit", "channing", []string{"dist=weibull"}, []string{"at(S, rows$entry_months)", `maximise(d[d$sex == "male", ]`}},
		{"rates", "lung", []string{"breaks=0,100"}, []string{"cut = 100", "died ~ sex + age + factor(band) + offset(log(exposure))"}},
		{"cox", "veteran", []string{"terms=CELL + log(karnofsky)", "reference=cell=large", "ties=breslow"}, []string{`relevel(d$cell, "large")`, `~ cell + log(karnofsky), data = d, ties = "breslow"`}},
		{"clogit", "infert", nil, []string{"clogit(case ~ spontaneous + induced + strata(stratum)"}},
		{"data", "lung10", nil, []string{"summary(d)"}},
		{"dist", "", []string{"dist=gamma", "param=shape=3"}, []string{"shape <- 3", "pgamma("}},
		{"plan", "", []string{"rate=0.1"}, []string{"rate <- 0.1;"}},
		{"simulate", "", []string{"hazard-ratio=2"}, []string{"survdiff(Surv(time, status) ~ group"}},
	} {
		code := scriptFor(t, c.command, c.data, c.settings...)
		for _, want := range c.want {
			if !strings.Contains(code, want) {
				t.Errorf("%s %q %v lacks %s:\n%s", c.command, c.data, c.settings, want, code)
			}
		}
		bare := bareCode(code)
		for _, pair := range []string{"()", "[]", "{}"} {
			if strings.Count(bare, pair[:1]) != strings.Count(bare, pair[1:]) || regexp.MustCompile(`\{\w+\}`).MatchString(bare) {
				t.Errorf("%s %q is not whole:\n%s", c.command, c.data, code)
			}
		}
	}
}

func TestUsersTextIsNeverRCode(t *testing.T) {
	rows := "time,status,\"x`+EVIL()+`\",EVIL(2)\n"
	for i, level := range []string{`"a""); EVIL(""\"`, "\"b\nEVIL()\"", "{1} EVIL"} {
		for _, rest := range []string{"1,1", "2,0", "4,1", "7,1"} {
			rows += rest + "," + level + "," + count(float64(i+len(rows)%3)) + "\n"
		}
	}
	for _, data := range []string{rows, "A title\n\n" + rows} {
		for command, settings := range map[string][]string{
			"km":      {"group=x`+EVIL()+`", "hide={1} EVIL", "dist=gamma", "where=`EVIL(2)` >= 0\nor time > 1"},
			"compare": {"group=x`+EVIL()+`", "strata=EVIL(2)"},
			"cox":     {"terms=`x\\`+EVIL()+\\`` + log1p(`EVIL(2)`)", "at=EVIL(2)=1", "cluster=EVIL(2)"},
			"rates":   {"terms=`x\\`+EVIL()+\\``", "breaks=3"},
		} {
			if code := scriptFor(t, command, data, settings...); !strings.Contains(code, "EVIL") || strings.Contains(bareCode(code), "EVIL") {
				t.Errorf("%s:\n%s", command, code)
			}
		}
	}
}

func TestUsedRowsAreThoseOfTheAnalysis(t *testing.T) {
	report := reportOn(t, "data", "time,status,age\n5,dead,70\n,dead,60\n3,alive,40\n1,dead,50\n", "after=2", "group=age@55", "edit=move:1:6")
	tables, err := report.Tables("used")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for i, column := range tables[0].Columns {
		got = append(got, column.Name+": "+tables[0].Formatter(i)(0)+", "+tables[0].Formatter(i)(1))
	}
	const want = "time_: 6, 3; event: 1, 0; entry: 2, 2; group: age > 55, age ≤ 55; time: 5, 3; status: dead, alive; age: 70, 40"
	if strings.Join(got, "; ") != want || tables[0].Rows != 2 {
		t.Errorf("got %q in %d rows, want %q", got, tables[0].Rows, want)
	}
}
