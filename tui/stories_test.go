package tui

import (
	"encoding/base64"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/riskset/riskset/model"
)

func TestGoldenScreens(t *testing.T) {
	for _, screen := range []struct {
		name, data, keys string
		ascii            bool
		width, height    int
	}{
		{"tumour", "tumour", "j j j", false, 80, 24},
		{"tumour-ascii", "tumour", "j j j", true, 80, 24},
		{"brain-wide", "brain", "d j Space Enter j j", false, 140, 36},
		{"brain-small", "brain", "j j", false, 44, 16},
		{"logrank", "brain", "4 G", false, 80, 24},
		{"lifetable", "surgery", "j j j j", false, 80, 24},
		{"turnbull", "cosmesis", "Tab j", false, 80, 24},
		{"help", "tumour", "?", false, 80, 24},
		{"follow-up", "lung10", "1 Tab v j j", false, 80, 24},
	} {
		u := begin(t, "", screen.data).resize(screen.width, screen.height)
		u.face.ASCII = screen.ascii
		matchesFile(t, "testdata/"+screen.name+".txt", u.keys(screen.keys).View()+"\n")
	}
}

func TestThePageOfKeysIsCurrent(t *testing.T) {
	var page strings.Builder
	page.WriteString("# Keys\n\nThis page is made from the explorer's table of bindings, by `go test ./tui -update`.\n")
	page.WriteString("\nIn a list, `j` and `k` move and `Enter` chooses. In a checklist, `Space` toggles and `Enter` closes.\n")
	for _, section := range sections {
		fmt.Fprintf(&page, "\n## %s\n\n| Keys | Action |\n|---|---|\n", section)
		for _, group := range keyTable {
			for _, b := range group.bindings {
				keys := "`" + strings.ReplaceAll(strings.Join(b.keys, "`\t`"), " ", "space") + "`"
				if len(b.keys) == 0 {
					keys = "in the palette"
				}
				if group.section == section {
					fmt.Fprintf(&page, "| %s | %s |\n", strings.ReplaceAll(keys, "\t", " "), b.name)
				}
			}
		}
	}
	matchesFile(t, "../docs/keys.md", page.String())
}

func TestNoKeyIsBoundTwice(t *testing.T) {
	seen := map[string]bool{}
	for _, group := range keyTable {
		for _, b := range group.bindings {
			for _, name := range b.keys {
				if seen[name] {
					t.Errorf("%q is bound twice", name)
				}
				seen[name] = true
			}
		}
	}
}

func TestSteppingThroughKaplanMeier(t *testing.T) {
	begin(t, "", "tumour").seesNo("5/7").
		keys("jjj").sees("S(6.5) = 0.900 × 5/7 = 0.643", "√(1/90 + 2/35) = 0.168").
		keys("k").sees("1 is censored", "0.900 × 8/8 = 0.900").
		keys("G").sees("The median is 10 months")
}

func TestPlayStepsAndStopsAtTheEnd(t *testing.T) {
	u := begin(t, "", "dogs").keys("Space").sees("Step 2 of 5", "pause")
	for range 5 {
		u.Update(playTick(u.plays))
	}
	u.sees("Step 5 of 5").seesNo("pause")
}

func TestTheLogRankTestFollowsTheVisibleGroups(t *testing.T) {
	begin(t, "", "brain").sees("log-rank p = 0.090").
		keys("t Space").sees("6 subjects, 3 deaths").seesNo("log-rank").
		keys("j Space").sees("keep at least one on show", "6 subjects, 3 deaths").
		keys("k Space Enter ]").sees("log-rank p = 0.090", "[RT+CT]")
}

func TestDistributionsShowTheirParameters(t *testing.T) {
	begin(t, "", "lung10").keys("d Space Enter").sees("exponential", "rate 0.0227").keys("v").sees("Hazard", "exponential")
}

func TestANumberIsCutBeforeItIsGrouped(t *testing.T) {
	begin(t, "", "hiv").keys("b j Enter").sees("at its median").keys("j j Enter").enters("30, 40").sees("age ≤ 30", "log-rank")
}

func TestThePickerOpensFilesAndBuiltIns(t *testing.T) {
	inFolder(t, "mine.csv", "days,status\n1,1\n2,0\n")
	begin(t, "", "").sees("mine.csv", "tumour").keys("Enter").sees("2 subjects, 1 event", "Read as time = days").
		keys("o surg Enter").sees("[3 Lifetable]").
		keys("o another Enter").enters("absent.csv").sees("absent.csv", "[3 Lifetable]")
}

func TestAnAmbiguousStatusIsAskedAbout(t *testing.T) {
	inFolder(t, "ask.csv", "time,censor\n1,1\n2,1\n3,0\n")
	begin(t, "", "ask.csv").sees("censor", "2 events").keys("Enter").sees("3 subjects", "Kaplan-Meier")
}

func TestARoleShowsItsCountsBeforeItIsAccepted(t *testing.T) {
	begin(t, "data", "brain").keys("r j j Enter j j Enter").sees("Censored = died", "4 deaths, 8 censored", "8 deaths, 4 censored").
		keys("Enter Esc").sees("4 deaths, 8 censored").seesNo("8 deaths")
}

func TestAnErrorKeepsTheViewAndTheTypedText(t *testing.T) {
	begin(t, "", "lung").keys("/").enters("agee > 60").sees("agee", `"age"`, "228 subjects", "> agee > 60").
		keys("Clear").enters("sex == 'female'").sees("90 subjects")
}

func TestAnUnsuitedMethodNamesTheRightOne(t *testing.T) {
	begin(t, "", "cosmesis").keys("3").sees("known only as intervals").keys("Enter Enter").sees("Turnbull", "[2 Curves]")
}

func TestPredictingNamesMistakesAndScores(t *testing.T) {
	begin(t, "", "tumour").keys("p").seesNo("0.643").
		enters("0.9*8/9").sees("counted a censored subject as an event").
		enters("what").sees("a decimal, a fraction or a product").keys("Clear").
		enters("0.9").sees("Right").
		enters("0.9 x 7/9").sees("left a censored subject in the risk set").
		enters("9/14").
		enters("3/4").sees("factor alone").
		keys("Esc").sees("2 of 5 right", "0.241")
	begin(t, "", "dogs").keys("j p").enters("5/6*2/3").sees("removed a censored subject too early")
	begin(t, "", "surgery").keys("j j j p").enters("20/120").sees("half of the withdrawals")
}

func TestWhatIfChangesEveryScreenAndCanBeUndone(t *testing.T) {
	const data = "time,status\n1,1\n2,1\n3,0\n4,1\n"
	inFolder(t, "mine.csv", data)
	begin(t, "", "mine.csv").keys("w Enter").sees("(edited)", "2 events, 2 censored", "before the edit").
		keys("w j j j Enter").enters("9+").sees("5 subjects").
		keys("3").sees("(edited)", "3 withdrawn").
		keys("u u u").sees("3 events, 1 censored").seesNo("edited").
		keys("U").sees("2 events, 2 censored").
		keys("w G Enter").enters("3 4+ 5.7+ 6.5").sees("typed data", "4 subjects, 2 events")
	if after, _ := os.ReadFile("mine.csv"); string(after) != data {
		t.Errorf("the file was changed to %q", after)
	}
}

func TestThePaletteFindsCommandsAndSettings(t *testing.T) {
	begin(t, "", "tumour").keys(": band Enter").sees("95% log band").keys(": interval Enter").sees("95% log-log band")
}

func TestExportAsksBeforeReplacingAndSparesTheData(t *testing.T) {
	const data = "time,status,arm\n1,1,=cmd()\n2,0,b\n"
	inFolder(t, "mine.csv", data, "old.csv", "keep me")
	u := begin(t, "", "mine.csv", "group=arm")
	saveAs := func(name string) *user { return u.keys("e j j j Enter Clear").enters(name) }
	read := func(name string) string { text, _ := os.ReadFile(name); return string(text) }
	if saveAs("old.csv").sees("old.csv exists").keys("Enter"); read("old.csv") != "keep me" {
		t.Error("the file was replaced without consent")
	}
	if saveAs("old.csv").keys("j Enter").sees("Saved old.csv"); !strings.Contains(read("old.csv"), "\n'=cmd(),1,1,1,0,0,") {
		t.Errorf("the table was saved as %q", read("old.csv"))
	}
	if saveAs("mine.csv").keys("j Enter").sees("never changes"); read("mine.csv") != data {
		t.Error("the data were written over")
	}
}

// reopened starts afresh from the arguments that y gives.
func (u *user) reopened() *user {
	args := u.page.Arguments(u.state)
	data, flags := "", args[1:len(args)-1]
	if len(flags) > 0 && !strings.HasPrefix(flags[0], "--") {
		data, flags = flags[0], flags[1:]
	}
	var settings []string
	for i := 0; i < len(flags); i++ {
		setting := strings.TrimPrefix(flags[i], "--")
		if !strings.Contains(setting, "=") {
			value := "true"
			if i+1 < len(flags) && !strings.HasPrefix(flags[i+1], "--") {
				i++
				value = flags[i]
			}
			setting += "=" + value
		}
		settings = append(settings, setting)
	}
	return begin(u.t, args[0], data, settings...)
}

func TestTheCopiedCommandRestoresTheView(t *testing.T) {
	for _, story := range [][2]string{
		{"veteran", "t Space Enter ] d j Space Enter v c + j j l > s Enter Esc"},
		{"tumour", "j w Enter Tab j z"}, {"lung", "3 < < ] j v"}, {"sixmp", "4 Tab j j Enter j j"}, {"cosmesis", "Tab Tab > > j"},
		{"mgus", "] v j"}, {"hiv", "5 m Space Enter Tab ] j"}, {"seven", "6 Tab > j"}, {"lung", "6 m j j Space Enter"},
		{"veteran", "7 > j"}, {"dogs", "8 l l j h v"}, {"lung10", "1 Tab v j"},
	} {
		u := begin(t, "", story[0]).resize(100, 60).keys(story[1])
		if got := u.reopened().resize(100, 60).View(); got != u.View() {
			t.Errorf("%s gives\n%s\nand not\n%s", model.CommandLine(u.page.Arguments(u.state)), got, u.View())
		}
	}
}

func TestTheCommandIsQuotedAndCopied(t *testing.T) {
	u := begin(t, "", "lung", "where=sex == 'male'").keys("j y")
	want := `riskset km lung --where 'sex == '\''male'\''' --step 2 -i`
	if u.sees(want); u.clipboard.String() != "\x1b]52;c;"+base64.StdEncoding.EncodeToString([]byte(want))+"\a" {
		t.Errorf("the terminal was sent %q", u.clipboard.String())
	}
}

func TestSlowWorkShowsProgressAndAStaleResultIsDropped(t *testing.T) {
	var data strings.Builder
	data.WriteString("time,status,x\n")
	for i := range 50000 {
		fmt.Fprintf(&data, "%d,%d,%d\n", 1+i*7919%5003, i%3%2, i%11)
	}
	inFolder(t, "big.csv", data.String())
	u := begin(t, "fit", "big.csv", "dist=exponential").keys("d G k")
	u.patience = 0
	u.press(tea.KeyMsg{Type: tea.KeySpace})
	slow, waiting := u.work, u.commands[0]
	u.frame = ""
	u.sees("Working")
	slow.began = slow.began.Add(-noticeable)
	u.keys("Esc").sees("Cancelled")
	u.Update(waiting())
	u.keys("Esc").seesNo("gen. gamma").seesNo("Working")

	// A screen that is slow to open can be left at once.
	u.patience = time.Hour
	u.keys("2")
	u.work = &work{state: new(model.NewState("fit", "big.csv")), holdsKeys: true, cancel: func() {}}
	u.keys("j 3").sees("[3 Lifetable]", "Step 1 of").seesNo("Working")
}

func TestTheReadmeShowsARealScreen(t *testing.T) {
	readme, err := os.ReadFile("../README.md")
	if err != nil {
		t.Fatal(err)
	}
	before, rest, _ := strings.Cut(strings.ReplaceAll(string(readme), "\r\n", "\n"), "```text\n")
	_, after, _ := strings.Cut(rest, "\n```")
	matchesFile(t, "../README.md", before+"```text\n"+begin(t, "", "tumour").keys("j j j").View()+"\n```"+after)
}

func TestTheTutorialCanBeFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	begin(t, "data", "lung", "tab=rows").keys("e Enter Clear").enters("trial.csv").sees("Saved")
	begin(t, "", "trial.csv").sees("228 subjects, 165 events, 63 censored", "Read as").
		keys("b j Enter c").sees("log-rank p = 0.0013").
		keys("6 m j Space Enter").sees("adding age").
		keys("2 e j j Enter Enter").sees("Saved trial-survival.pdf").
		keys("y").sees("riskset km trial.csv --group sex --band -i").
		keys("r").sees("survfit")
}
