package model

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A story drives a screen as keys and flags would.
type story struct {
	*testing.T
	session *Session
	state   State
	page    *Page
}

// start opens data, given by name or as the rows of a file, with settings written name=value.
func start(t *testing.T, command, data string, settings ...string) *story {
	t.Helper()
	if strings.Contains(data, ",") {
		path := filepath.Join(t.TempDir(), "rows.csv")
		if err := os.WriteFile(path, []byte(strings.ReplaceAll(data, " ", "\n")), 0o600); err != nil {
			t.Fatal(err)
		}
		data = path
	}
	s := &story{T: t, session: NewSession(SessionOptions{}), state: NewState(command, data)}
	var actions []Action
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		actions = append(actions, Set(name, value))
	}
	return s.do(together(actions...))
}

func (s *story) do(action Action) *story {
	s.Helper()
	var err error
	if s.state, err = s.state.Apply(action, s.page); err != nil {
		s.Fatal(err)
	}
	s.page = s.session.Page(s.Context(), s.state)
	return s
}

// choose follows labels down from the checklist of terms, and acts on the last.
func (s *story) choose(labels ...string) *story {
	s.Helper()
	item := Item{Open: TermsMenu}
	for _, label := range labels {
		menu, err := s.session.Menu(s.Context(), s.state, s.page, item.Open)
		if err != nil {
			s.Fatal(err)
		}
		item = Item{}
		for _, offered := range menu.Items {
			item = when(offered.Label == label, offered, item)
		}
		if item.Label == "" {
			s.Fatalf("%s does not offer %s", menu.Title, label)
		}
	}
	return s.do(item.Do)
}

// text is all the words and figures of the page.
func (s *story) text() string {
	p := s.page
	parts := append([]string{p.Problem}, p.Headline...)
	for _, note := range p.Notes() {
		parts = append(parts, note.Code, note.Text)
	}
	for _, chart := range p.Charts(s.state) {
		parts = append(parts, chart.Title)
	}
	for row := range p.Rows() {
		for column := range p.Table().Columns {
			parts = append(parts, p.Table().Formatter(column)(row))
		}
		parts = append(parts, mapped(p.Step(row).Lines, func(line Line) string { return line.Text })...)
	}
	return strings.Join(parts, " | ")
}

func (s *story) sees(phrases ...string) *story {
	s.Helper()
	for _, phrase := range phrases {
		if text := s.text(); !strings.Contains(text, phrase) {
			s.Errorf("%q is not in: %.1500s", phrase, text)
		}
	}
	return s
}

// By hand, L = h/(4h + 3) × 1/(2h + 3) × h/(2h + 2) × h/(h + 1).
func TestCoxWalksSevenByHand(t *testing.T) {
	s := start(t, "cox", "seven", "tab=risk-sets", "hr=0.5")
	for _, thousandths := range []string{"1.39 at HR 0.5", "3.57 at HR 1", "5.77 at HR 2", "6.25 at HR 3.14", "6.12 at HR 4", "4.75 at HR 8", "3.02 at HR 16"} {
		s.sees("L × 1000 · " + thousandths).do(Turn(1))
	}
	s.do(Set("hr", "2")).sees("ΣHR = 4×2 + 3×1 = 11", "factor = 2/11 = 0.182", "a higher HR than 2 fits better")
	s.do(NextTab(1)).sees("β = 1.143", "SE = 1/√I = 1/√0.741 = 1.16")
	s.do(together(Set("tab", "baseline"), Set("baseline", "product"))).sees("α = (1 − 3.14/15.5)^(1/3.14) = 0.931", "S₀ = 0.713 × 0.636 = 0.454")
}

func TestCoxShowsThreeRulesAtATie(t *testing.T) {
	start(t, "cox", "time,status,x 1,1,1 1,1,0 2,0,1 2,0,0", "terms=x", "tab=risk-sets", "hr=2").
		sees("factor = 2×1/(6×4.5) = 0.0741", "Breslow 0.0556, exact 0.154")
}

// The figures are those of R's coxph, clogit and anova.
func TestCoxReadsItsRatios(t *testing.T) {
	start(t, "cox", "channing").sees("Against sex=female, sex=male multiplies the hazard by 1.37").do(Set("clock", "entry")).sees("by 1.54", "time since entry")
	start(t, "cox", "leukaemia").sees("Doubling wbc multiplies the hazard by 1.29")
	start(t, "cox", "veteran", "terms=arm*karnofsky").sees("where karnofsky=0", "where arm=standard", "An interaction")
	start(t, "cox", "infert").sees("Each rise of 1 in spontaneous multiplies the odds of being a case by 7.29")
}

func TestTermsChecklistTestsEachChange(t *testing.T) {
	s := start(t, "cox", "veteran").choose("age").sees("adding age: LR χ² 0.913, p = 0.34")
	s.choose("transforms…", "log(age)").sees("log(age) for age: AIC")
	s.choose("log(age)").choose("interactions…", "arm:cell").sees("adding arm:cell: LR χ² 6.65, p = 0.084")
	s.choose("reference levels…", "cell=large").sees("arm=test:cell=adeno")
	if s.choose("cell").sees("dropping cell + arm:cell"); s.state.terms.references != nil {
		t.Errorf("the reference outlives its column: %v", s.state.terms.references)
	}
	start(t, "cox", "lung", "terms=sex+agee").choose("agee").sees("sex=male multiplies")
	// Fourteen rows lack the weight loss, so both models must do without them.
	start(t, "cox", "lung", "tab=tests").choose("weight_loss").choose("weight_loss").sees("228 subjects", "on the same 214 rows")
}

func TestPatternsMoveByKey(t *testing.T) {
	s := start(t, "cox", "lung", "tab=at", "times=365").sees("sex=female (and age=62.45)")
	s.do(Move(1)).do(Turn(1)).do(Turn(1)).sees("sex=male,age=70")
	s.do(Set("vary", "sex")).do(Turn(-1)).sees("sex=female,age=70")
}

// R's survfit gives 0.6565 for this subject.
func TestPatternMayNameItsStratum(t *testing.T) {
	s := start(t, "cox", "veteran", "terms=karnofsky", "strata=cell", "at=karnofsky=60,cell=large", "times=100")
	tables, err := s.page.report.Tables("at")
	if err != nil {
		t.Fatal(err)
	}
	if at := tables[0]; at.Rows != 1 || math.Abs(at.Columns[at.index("surv")].Number(0)-0.6565) > 1e-4 {
		t.Errorf("%d rows, survival %v", at.Rows, at.Columns[at.index("surv")].Number(0))
	}
	if err := s.do(Set("at", "size=3")).page.Err(); !errors.Is(err, ErrUsage) {
		t.Errorf("an unknown column gives %v", err)
	}
}

func TestCoxCountsEqualRepeatedRows(t *testing.T) {
	// Steps name rows of the file, which differ, so the tables are what must agree.
	cells := func(s *story) (all []string) {
		for _, name := range []string{"coefficients", "model", "ph_test", "baseline", "at", "average", "observed"} {
			tables, err := s.page.report.Tables(name)
			if err != nil {
				t.Fatal(err)
			}
			for cell := range tables[0].Rows * len(tables[0].Columns) {
				all = append(all, tables[0].Formatter(cell/tables[0].Rows)(cell%tables[0].Rows))
			}
		}
		return all
	}
	counts := start(t, "cox", "time,status,x,n 1,1,2,3 2,1,5,1 2,1,1,2 3,0,4,1 4,1,3,2", "terms=x", "times=1,3", "weights=n")
	repeats := start(t, "cox", "time,status,x 1,1,2 1,1,2 1,1,2 2,1,5 2,1,1 2,1,1 3,0,4 4,1,3 4,1,3", "terms=x", "times=1,3")
	if got, want := fmt.Sprint(cells(counts)), fmt.Sprint(cells(repeats)); got != want {
		t.Errorf("counts give %s\nrepeats give %s", got, want)
	}
}

func TestCoxNamesWhatIsWrong(t *testing.T) {
	const rows = "time,status,x,k 1,1,1,5 2,1,1,5 3,1,0,5 4,0,0,5"
	start(t, "cox", rows).sees("no terms yet")
	start(t, "cox", rows, "terms=x+k").sees("infinite_estimate", "x has no finite estimate", "aliased_term", "k is left out")
	start(t, "cox", rows, "terms=log(x)").sees("line 4: log(x) has no finite value where x is 0")
	start(t, "cox", rows, "terms=x", "where=time > 3").sees("no events")
	start(t, "cox", rows, "terms=x", "cluster=k").sees("two clusters")
	start(t, "cox", "time,status,x,n 1,1,1,1000000 2,1,0,1000000", "terms=x", "weights=n", "ties=exact").sees("--ties efron")
	start(t, "clogit", rows, "terms=x", "event=status").sees("within matched sets")
	start(t, "cox", "cosmesis").sees("does not suit")
	start(t, "cox", "veteran", "tab=ph").sees("Enter offers strata")
}

func TestEveryCoxTabHoldsOnAwkwardData(t *testing.T) {
	for _, args := range [][]string{
		{"seven"}, {"infert"}, {"heart", "cluster=id"}, {"sixmp", "ties=exact", "baseline=product"},
		{"veteran", "terms=arm*cell+factor(karnofsky)", "strata=prior"},
		{"hiv", "terms=I(age*1e9)"}, {"hiv", "terms=I(age/1e9)"}, {"hiv", "terms=I(age+1e6)"},
		{"time,status,x 0,1,1 0,1,0 0,0,1 0,1,2", "terms=x"},
		{"time,status,x 1,1,3 2,1,2 3,1,1", "terms=x"},
		{"time,status,x 1,1,3", "terms=x"},
		{"left,right,x 1,1,3 2,Inf,1 3,3,4 4,4,2", "terms=x"},
		{"time,status,x,s 1,1,3,a 2,1,4,a 3,1,1,a 1,0,1,b", "terms=x", "strata=s"},
	} {
		s := start(t, "cox", args[0], args[1:]...)
		for tab := range s.page.Tabs {
			for range 3 * max(1, len(s.page.parts)) {
				for range max(1, len(s.page.walk.charts)) {
					if text := s.text(); s.page.Err() != nil || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || strings.Contains(text, "%!") {
						t.Fatalf("%s: %s", fmt.Sprint(args, s.page.Tabs[tab]), text)
					}
					s.try(NextChart(1))
				}
				if s.try(Turn(1)); len(s.page.parts) < 5 {
					s.try(NextPart(1))
				} else {
					break
				}
			}
			s.try(NextTab(1))
		}
		for _, name := range s.page.report.tableNames() {
			if _, err := s.page.report.Tables(name); err != nil {
				t.Errorf("%v, table %s: %v", args, name, err)
			}
		}
	}
}

// try acts where the page allows it.
func (s *story) try(action Action) {
	if _, err := s.state.Apply(action, s.page); err == nil {
		s.do(action)
	}
}

func TestARemoteBaselineIsNamedAndCanBeCentred(t *testing.T) {
	s := start(t, "cox", "veteran", "tab=baseline").sees("S₀ is for karnofsky = 0, far outside the data")
	if text := s.choose("transforms…", "I(karnofsky - 60)").text(); strings.Contains(text, "far outside") {
		t.Errorf("after centring: %.500s", text)
	}
}

func TestClustersChangeWhichTestToTrust(t *testing.T) {
	start(t, "cox", "veteran", "terms=arm", "cluster=cell", "tab=tests").sees("It ignores the clusters; trust the robust Wald test")
}

func TestAFailedCheckOffersItsRemedies(t *testing.T) {
	for _, c := range []struct {
		row, remedy int
		want        string
	}{{1, 0, "censored at 6"}, {1, 1, "given survival to 6"}, {1, 2, "strata cell"}, {2, 2, "strata karnofsky@quartiles"}} {
		s := start(t, "cox", "veteran", "tab=ph")
		if ways := s.page.WaysForward(s.state); ways != nil {
			t.Fatalf("arm passes, yet is offered %v", ways)
		}
		s.do(Move(c.row)).do(s.page.WaysForward(s.state)[c.remedy].Do).sees(c.want, "Hazard ratios")
		if notes := s.page.Notes(); notes[0].Code == "aliased_term" {
			t.Error(notes[0].Text)
		}
	}
}
