package cli

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/riskset/riskset/model"
)

var update = flag.Bool("update", false, "rewrite the reference in docs/command-line.md")

func run(t *testing.T, stdin string, args ...string) (stdout, stderr string, status int) {
	t.Setenv("LC_ALL", "C.UTF-8")
	var out, errs strings.Builder
	status = Run(args, strings.NewReader(stdin), &out, &errs)
	return out.String(), errs.String(), status
}

func TestPrinting(t *testing.T) {
	for line, wants := range map[string][]string{
		"tumour":                       {"10 subjects, 6 relapses", "Survival · Kaplan-Meier", "0.643"},
		"km tumour --steps":            {"Step 4 of 9", "S(6.5) = 0.900 × 5/7 = 0.643"},
		"km tumour --steps --ascii":    {"0.900 x 5/7", "sqrt(1/90 + 2/35)"},
		"km lung":                      {"more rows; --table curve prints them all"},
		"km dogs --format csv":         {"group,time,n_risk,n_event,n_censor,surv,", "\nall,12,1,1,0,0,,,,"},
		"km brain --format md":         {"| RT | 6 | 5 | 28 |"},
		"compare brain --steps":        {"χ² = 2.88 on 1 df", "Z = 2.13/√1.57 = 1.70", "2.46"},
		"lifetable cohort":             {"0.686"},
		"turnbull cosmesis --steps":    {"0.466", "iteration 1"},
		"km baboon --steps":            {"starts at the top"},
		"cif mgus --times 120":         {"progression", "Gray's test"},
		"data lung":                    {"weight_loss", "14"},
		"datasets":                     {"Loprinzi"},
		"__complete km lung --time we": {"weight_loss"},
		"__complete km vet":            {"veteran"},
		"man":                          {".TH RISKSET 1", `\-\-ties`},
		"--version":                    {"riskset "},
	} {
		stdout, stderr, status := run(t, "", strings.Fields(line)...)
		for _, want := range wants {
			if status != done || !strings.Contains(stdout, want) {
				t.Errorf("riskset %s: status %d, %s, and no %q in\n%s", line, status, stderr, want, stdout)
			}
		}
	}
}

func TestFailuresPrintOneMessageAndNothingElse(t *testing.T) {
	for _, c := range []struct {
		line, stdin, want string
		status            int
	}{
		{"km -", "time,status\n1,1\n-2,0\n", "line 3", failed},
		{"km -", "", "empty", failed},
		{"km tumor", "", "did you mean tumour", failed},
		{"km cosmesis", "", "riskset turnbull", failed},
		{"compare tumour", "", "--group", failed},
		{"km tumour --level 95", "", "between 0 and 1", misuse},
		{"km tumour --ci wide", "", "log-log", misuse},
		{"km tumour --table none", "", "summary", misuse},
		{"km tumour --chart none", "", "hazard", misuse},
		{"km tumour --plot a.gif", "", ".svg", misuse},
		{"km tumour --nonsense", "", "riskset km --help", misuse},
		{"km tumour -i", "", "terminal", misuse},
		{"kmm tumour", "", "did you mean km", misuse},
		{"km", "", "name the data", misuse},
	} {
		stdout, stderr, status := run(t, c.stdin, strings.Fields(c.line)...)
		if status != c.status || stdout != "" || !strings.Contains(stderr, c.want) || strings.Count(stderr, "\n") != 1 {
			t.Errorf("riskset %s: status %d, stdout %q, stderr %q", c.line, status, stdout, stderr)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const label = `=A1|<b>*é"\`
	data := "time,status,arm\n1,1,\"" + strings.ReplaceAll(label, `"`, `""`) + "\"\n"
	print := func(format string) string {
		stdout, _, _ := run(t, data, "km", "-", "--group", "arm", "--table", "curve", "--format", format, "--ascii="+fmt.Sprint(format == "json"))
		return stdout
	}
	var report struct {
		Tables struct {
			Curve []struct {
				Group  string
				StdErr *float64 `json:"std_err"`
			}
		}
	}
	if err := json.Unmarshal([]byte(print("json")), &report); err != nil || report.Tables.Curve[0].Group != label || report.Tables.Curve[0].StdErr != nil {
		t.Errorf("JSON: %v in %s", err, print("json"))
	}
	if !strings.Contains(print("csv"), `"'=A1|`) || !strings.Contains(print("md"), `=A1\|\<b\>\*é"\\`) {
		t.Errorf("not escaped:\n%s\n%s", print("csv"), print("md"))
	}
}

// This is the route for data past one machine: a database counts the rows, and riskset reads the counts.
func TestCountsGiveTheSameResultsAsRows(t *testing.T) {
	rows, counts := "time,status,arm\n", "time,status,arm,n\n"
	for i := range 60 {
		row, n := fmt.Sprintf("%d,%d,%c", 1+i/4, i%2, 'a'+i/2%2), 1+i*i%7+i%3
		rows, counts = rows+strings.Repeat(row+"\n", n), counts+fmt.Sprintf("%s,%d\n", row, n)
	}
	for _, line := range []string{"km - --group arm", "compare - --group arm", "lifetable - --group arm", "fit - --terms arm", "cox - --terms arm", "rates - --terms arm"} {
		tables := func(data, more string) string {
			stdout, stderr, status := run(t, data, strings.Fields(line+more+" --format md")...)
			if status != done {
				t.Fatal(stderr)
			}
			_, body, _ := strings.Cut(stdout, "\n")
			body, _, _ = strings.Cut(body, "## Notes")
			return body
		}
		if a, b := tables(rows, ""), tables(counts, " --weights n"); a != b {
			t.Errorf("%s differs:\n%s\n%s", line, a, b)
		}
	}
}

func TestEveryExampleOnABuiltInRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, command := range model.Commands() {
		for _, example := range command.Examples {
			if strings.ContainsAny(example, "'\">|") || strings.Contains(example, " -i") || strings.Contains(strings.Fields(example + " -")[2], ".") {
				continue
			}
			if _, stderr, status := run(t, "", strings.Fields(example)[1:]...); status != done {
				t.Errorf("%s: %s", example, stderr)
			}
		}
	}
}

func TestTheReferenceIsCurrent(t *testing.T) {
	const path, marker = "../../docs/command-line.md", "<!-- The rest of this page is made by `go test ./tui/cli -update`. -->\n"
	var page strings.Builder
	table := func(entries []helpEntry) {
		if len(entries) > 0 {
			page.WriteString("\n| Flag | Meaning |\n|---|---|\n")
		}
		for _, entry := range entries {
			page.WriteString(strings.NewReplacer("|", `\|`, "¦", "|").Replace("¦ `" + entry.name + "` ¦ " + entry.text + " ¦\n"))
		}
	}
	root := (&call{}).root()
	for _, section := range flagSections[1:] {
		page.WriteString("\n## " + section + "\n")
		table(flagEntries(root, section))
	}
	for _, command := range root.Commands() {
		fmt.Fprintf(&page, "\n## %s\n\n%s.\n\n%s\n", command.Name(), command.Short, strings.ReplaceAll(command.Example, "  riskset", "    riskset"))
		table(flagEntries(command, ownSection))
	}
	old, err := os.ReadFile(path)
	head, reference, _ := strings.Cut(strings.ReplaceAll(string(old), "\r\n", "\n"), marker)
	if *update {
		err = os.WriteFile(path, []byte(head+marker+page.String()), 0o644)
	} else if reference != page.String() {
		t.Error("docs/command-line.md is out of date; run go test ./tui/cli -update")
	}
	if err != nil {
		t.Fatal(err)
	}
}
