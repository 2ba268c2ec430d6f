package tui

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/output"
)

const lessonCount = 17

// learn opens a lesson as riskset learn NAME -i does.
func learn(t *testing.T, name string, flags ...string) *user {
	t.Helper()
	u := begin(t, "learn", name, flags...)
	state, err := u.session.Begin(t.Context(), u.state)
	if err != nil {
		t.Fatal(err)
	}
	u.show(state, false)
	return u.resize(80, 24)
}

// everyPage reads the whole course with the key n alone, and names each page as in "4.2".
func everyPage(t *testing.T, visit func(u *user, place string)) {
	u, heading, last := learn(t, "1"), regexp.MustCompile(`^Lesson (\d+) · page (\d+) `), ""
	for ; u.page.Lesson != nil; u.keys("n") {
		u.View()
		place := heading.FindStringSubmatch(u.page.Lesson.Heading)
		if place[0] == last {
			t.Fatalf("n does not turn the page:\n%s", u.View())
		}
		last = place[0]
		visit(u, place[1]+"."+place[2])
	}
	if !strings.HasPrefix(last, fmt.Sprint("Lesson ", lessonCount)) {
		t.Errorf("the course ends at %s", last)
	}
	u.sees("17 lessons")
}

func TestEveryPageOfEveryLessonPlays(t *testing.T) {
	unfilled := regexp.MustCompile(`[{}–∞]|, line \d|not reached`)
	everyPage(t, func(u *user, place string) {
		page := u.page.Lesson
		text := strings.Join(page.Paragraphs, " ") + " " + page.Question
		if u.page.Problem != "" || unfilled.MatchString(text) || u.lessonHidden > 0 {
			t.Errorf("page %s has a problem or a missing figure, or does not fit:\n%s", place, u.View())
		}
		if strings.Contains(text, "ress p ") && !u.page.Offers().Predict || strings.Contains(text, "Press w") && !u.page.Offers().WhatIf ||
			strings.Contains(text, "Press v") && !u.page.Offers().Charts || strings.Contains(text, "< and >") && u.page.Knob() == "" {
			t.Errorf("page %s names a key that does nothing there", place)
		}
		u.checkScreen(place)
		u.face.ASCII, u.frame = true, ""
		u.checkScreen(place)
		u.face.ASCII, u.frame, u.lessonHidden = false, "", 0
	})
}

// byHand holds each numeric question's answer, as a student would work it from the page.
var byHand = map[string]string{
	"1.6": "5", "2.2": "0.779 - 0.368", "2.5": "10", "3.9": "519 - 461", "4.7": "6.5", "5.3": "1/90 + 2/35", "7.4": "7/308",
	"9.4": "2.13*2.13/2.87 + 2.13*2.13/5.13", "10.5": "0.91*0.91", "11.5": "(31/7007)/(26/1731)", "12.3": "1/9", "12.10": "0.746*0.746",
	"13.2": "0.315/0.468", "15.3": "1/13", "16.6": "0.046/(0.046 + 0.033)", "17.5": "0.2/50", "17.7": "1 - 0.100 - 0.724",
}

func TestEveryQuestionCanBeAnswered(t *testing.T) {
	asked := map[string]int{}
	everyPage(t, func(u *user, place string) {
		if u.page.Lesson.Question == "" {
			return
		}
		lesson, _, _ := strings.Cut(place, ".")
		asked[lesson]++
		menu, err := u.session.Menu(t.Context(), u.state, u.page, model.QuestionMenu)
		if err != nil {
			t.Fatal(err)
		}
		if menu.Ask != nil {
			if u.keys("a").enters("123456").page.Lesson.Correct || !u.keys("a").enters(byHand[place]).page.Lesson.Correct {
				t.Errorf("page %s does not take %q alone:\n%s", place, byHand[place], u.View())
			}
			return
		}
		right := 0
		for i, choice := range menu.Items {
			u.keys("a").sees(choice.Label).keys(strings.Repeat("j ", i) + "Enter")
			if u.page.Lesson.Correct {
				right++
			}
			if words := strings.Fields(u.page.Lesson.Feedback); len(words) < 3 || !strings.Contains(u.View(), words[len(words)-1]) {
				t.Errorf("page %s shows no response to choice %d:\n%s", place, i+1, u.View())
			}
		}
		if right != 1 {
			t.Errorf("page %s has %d right choices", place, right)
		}
	})
	for lesson := 1; lesson <= lessonCount; lesson++ {
		if n := asked[strconv.Itoa(lesson)]; n < 2 {
			t.Errorf("lesson %d asks %d questions", lesson, n)
		}
	}
}

func TestAKnownMistakeIsNamedAndTheAnswerCanBeShown(t *testing.T) {
	u := learn(t, "7", "page=4")
	u.keys("a").enters("10/308").sees("Not 0.0325.", "censored")
	u.keys("a").enters("7/10").sees("Not 0.7.", "share")
	u.keys("a").enters("two").sees("Write a decimal")
	u.keys("Esc a Enter").sees("It is 0.0227.")
}

func TestTheStepJoinsALessonOnlyWhenItIsMeant(t *testing.T) {
	learn(t, "11", "page=4").seesNo("Here 79 die").keys("j").sees("26/3502")
}

func TestALearnerLeavesThePathAndComesBack(t *testing.T) {
	u := learn(t, "4", "page=8")
	own, text := u.View(), u.page.Lesson.Paragraphs
	if got := model.CommandLine(u.page.Arguments(u.state)); got != "riskset learn 4 --page 8 -i" {
		t.Errorf("on the path, y gives %s", got)
	}
	u.keys("w Enter").sees("(edited)", "page 8 of")
	if got := model.CommandLine(u.page.Arguments(u.state)); got != "riskset km tumour --edit flip:10 --step 9 -i" {
		t.Errorf("off the path, y gives %s", got)
	}
	if u.keys("o veteran Enter 6"); !slices.Equal(u.page.Lesson.Paragraphs, text) {
		t.Errorf("the figures followed the learner: %q", u.page.Lesson.Paragraphs)
	}
	if u.keys("L Enter").View() != own {
		t.Errorf("L leads back to\n%s", u.View())
	}
	u.keys("L j j Enter").seesNo("Lesson 4").sees("tumour").keys("u").sees("page 8 of")
	u.keys("L j Enter g Enter").sees("page 1 of").keys("N").sees("first page")
}

func TestLessonsOpenFromTheLearnScreenAndThePicker(t *testing.T) {
	begin(t, "km", "lung").keys("n").sees("No lesson is open").keys("9 j j j Enter").sees("Lesson 4 · page 1", "dogs").keys("u").sees("17 lessons")
	begin(t, "", "").enters("lesson 12").sees("Lesson 12 · page 1")
}

func TestABuiltInLessonIgnoresAFileWithItsDataName(t *testing.T) {
	inFolder(t, "dogs", "time,status\n1,1\n")
	learn(t, "4").sees("dogs · 6 subjects")
}

func documentedLesson(t *testing.T) string {
	page, err := os.ReadFile("../docs/lessons.md")
	if err != nil {
		t.Fatal(err)
	}
	for number := 1; number <= lessonCount; number++ {
		_, title, _ := strings.Cut(handout(t, strconv.Itoa(number), output.Markdown), ": ")
		if title, _, _ = strings.Cut(title, "\n"); !strings.Contains(string(page), fmt.Sprintf("| %d | %s |", number, title)) {
			t.Errorf("docs/lessons.md does not list lesson %d, %s", number, title)
		}
	}
	return "format 1" + strings.Split(strings.Split(string(page), "\nformat 1")[1], "```")[0]
}

func handout(t *testing.T, name string, format output.Format) string {
	t.Helper()
	report, err := model.NewSession(model.SessionOptions{}).Report(t.Context(), model.NewState("learn", name))
	if err != nil {
		t.Fatal(err)
	}
	var doc output.Document
	var text strings.Builder
	if doc.Handout, err = report.Handout(); err == nil {
		err = output.Write(&text, format, doc, output.Options{Width: 80})
	}
	if err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestTheDocumentedLessonRunsAndPrints(t *testing.T) {
	inFolder(t, "dogs.txt", documentedLesson(t))
	u := learn(t, "dogs.txt").sees("The first death", "At year 3, one of the 6 dogs", "0.833", "So 17% have died")
	u.keys("n a").enters("1/3").sees("censored dogs").keys("a").enters("5/6 × 3/4").sees("Right: 0.625.")
	u.keys("n a Enter").sees("Right. They stand in").keys("n").sees("17 lessons")
	for _, format := range []output.Format{output.Text, output.Markdown} {
		text := handout(t, "dogs.txt", format)
		for _, want := range []string{"1. The first death", "The median is 12 years.", "(b) It lived for ever", "Page 2: 0.625. 5/6 × 3/4.", "Page 3: (a) It fared"} {
			if !strings.Contains(text, want) {
				t.Errorf("the %s handout lacks %q:\n%s", format, want, text)
			}
		}
	}
}

const lessonHead = "format 1\ntitle: T\n# One\n$ riskset km dogs\nText\n# Two\n"

func TestATeachersDataAreFoundBesideTheLesson(t *testing.T) {
	inFolder(t, "dogs", "time,status\n1,1\n2,0\n", "my.txt", lessonHead+"$ riskset km builtin:dogs\n{summary.n} dogs")
	folder, _ := os.Getwd()
	t.Chdir(t.TempDir())
	learn(t, folder+"/my.txt").sees("2 subjects").keys("n").sees("6 dogs")
}

func TestAFaultyLessonIsRefusedWithItsLine(t *testing.T) {
	for line, want := range map[string]string{
		"$ riskset km dogs --plot a.svg": "cannot have --plot", "$ riskset km dogs --ci": "--ci needs a value", "$ riskset km dogs --ci wide": "choose log,",
		"$ riskset km dogs --tab none": "--tab none: choose km,", "$ riskset km dogs --chart masses": "add --tab redistribution", "$ riskset km dogs --step 6": "only 5 rows",
		"$ riskset km -": "standard input", "$ riskset km .": "not an ordinary file", "$ riskset km cats": "cats: no such", "$ riskset km": "one dataset",
		"$ riskset learn 4": "cannot open a lesson", "$ riskset dist dogs": "takes no data", "$other riskset km angina": "does not suit",
		"{risk}": `no column "risk"; choose time,`, "{life.surv}": `no table "life"`, "{surv time=4}": "no row has time=4", "{curve.surv}": "5 rows fit",
		"{surv #9}": "no such row", "{lower time=12}": "do not define", "{other:surv}": "no view is named other", "{= 1 / {surv #last}}": "cannot be worked out",
		"{curve.group #1 | 0}": "holds words", "{surv": "closes with }",
	} {
		inFolder(t, "my.txt", lessonHead+line+"\nText")
		_, err := model.NewSession(model.SessionOptions{}).Begin(t.Context(), model.NewState("learn", "my.txt"))
		if err == nil || !strings.HasPrefix(err.Error(), "my.txt, line 7: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q at line 7", line, err, want)
		}
	}
}

func TestTheGlossaryIsSearched(t *testing.T) {
	begin(t, "km", "tumour").keys("D").sees("Glossary", "risk set").keys("greenwood").sees("SE = S × √G")
}
