package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/model/internal/arithmetic"
)

// A lessonPlace is where the learner is in a lesson. The rest of the state is free to wander.
type lessonPlace struct {
	// name and start are what the command line asked for. start is 0 without --page.
	name  string
	start float64

	script *script // nil outside a lesson
	page   int
	// verdict is the response to the last answer on this page.
	verdict string
	correct bool
}

// A LessonPage is the text that stands beside the screen while a lesson drives it.
type LessonPage struct {
	// Heading is "Lesson 4 · page 2 of 9".
	Heading, Title string
	Paragraphs     []string
	Question       string
	// Open marks a question that has not been answered rightly yet.
	Open bool
	// Feedback is the response to the last answer.
	Feedback string
	Correct  bool
	// NamesStep says that the page's view puts the cursor on a row of its choosing.
	NamesStep bool
}

var errNoLesson = errors.New("no lesson is open; 9 lists them")

// Begin gives the state in which the explorer starts. If a lesson is named, that is the view of
// its page, once every page has been checked.
func (s *Session) Begin(ctx context.Context, state State) (State, error) {
	if state.lesson.name == "" {
		return state, nil
	}
	l, err := findLesson(state.lesson.name)
	if err == nil && l.number == 0 {
		_, err = (&job{state, ctx, s}).fillAll(l)
	}
	if err != nil {
		return state, err
	}
	return state.Apply(l.open, nil)
}

// open starts the lesson, on the page that --page names.
func (l *script) open(s *State, p *Page) error {
	first, err := l.firstPage(*s)
	if err != nil {
		return err
	}
	return l.at(first)(s, p)
}

func (l *script) firstPage(s State) (int, error) {
	if int(s.lesson.start) > len(l.Pages) {
		return 0, usageError(fmt.Sprintf("--page %s: this lesson has %s", literal(s.lesson.start), counted(float64(len(l.Pages)), "page")))
	}
	return max(0, int(s.lesson.start)-1), nil
}

// at turns to a page, and to its view.
func (l *script) at(page int) Action {
	return func(s *State, _ *Page) (err error) {
		*s, err = l.state(l.Pages[page].View)
		s.lesson = lessonPlace{script: l, page: page}
		return l.fault(err)
	}
}

// next is the built-in lesson that follows, or nil.
func (l *script) next() *script {
	if all, _ := builtinLessons(); l.number > 0 && l.number < len(all) {
		return all[l.number]
	}
	return nil
}

// TurnPage goes to a later or earlier page of the lesson. Past the last is the next lesson, or the list of them.
func TurnPage(by int) Action {
	return func(s *State, p *Page) error {
		switch l, page := s.lesson.script, s.lesson.page+by; {
		case l == nil:
			return errNoLesson
		case page < 0:
			return errors.New("this is the lesson's first page")
		case page < len(l.Pages):
			return l.at(page)(s, p)
		case l.next() != nil:
			return l.next().at(0)(s, p)
		}
		return listLessons(s, p)
	}
}

// listLessons leaves the lesson for the list of them.
func listLessons(s *State, _ *Page) error {
	l := s.lesson.script
	s.show(screens[learnScreen].command)
	s.lesson, s.view = lessonPlace{}, viewpoint{cursor: max(0, l.number-1)}
	return nil
}

// unbroken keeps the two sides of a sign on one line of the narrow pane.
var unbroken = strings.NewReplacer(" = ", "\u00a0=\u00a0", " − ", "\u00a0−\u00a0")

func (j *job) lessonPage() *LessonPage {
	place := j.lesson
	l := place.script
	if l == nil {
		return nil
	}
	page := &LessonPage{
		Heading: facts(when(l.number > 0, "Lesson "+l.name, "Lesson"), fmt.Sprintf("page %d of %d", place.page+1, len(l.Pages))),
		Title:   l.Pages[place.page].Title, Feedback: place.verdict, Correct: place.correct,
		NamesStep: slices.ContainsFunc(l.Pages[place.page].View.Arguments, func(word string) bool { return word == "--step" || strings.HasPrefix(word, "--step=") }),
	}
	filled, err := j.fill(l, place.page)
	if err != nil {
		page.Paragraphs = []string{Sentence(err.Error())} // a teacher's data have changed since the check
		return page
	}
	page.Paragraphs, page.Question = mapped(filled.paragraphs, unbroken.Replace), unbroken.Replace(filled.question)
	page.Open = filled.question != "" && !place.correct
	if place.page == len(l.Pages)-1 {
		onward := "The end. n lists the lessons."
		if next := l.next(); next != nil {
			onward = fmt.Sprintf("n opens lesson %d: %s", next.number, Sentence(next.Title))
		}
		page.Paragraphs = slices.Concat(page.Paragraphs, []string{onward})
	}
	return page
}

// onPath reports whether the state is still the view of its lesson's page.
func (s State) onPath() bool {
	if s.lesson.script == nil {
		return false
	}
	own, err := s.Apply(s.lesson.script.at(s.lesson.page), nil)
	own.lesson = s.lesson
	return err == nil && reflect.DeepEqual(own, s)
}

// arguments is the command line that reopens the lesson's page.
func (place lessonPlace) arguments() []string {
	name := place.script.name
	return []string{"learn", when(strings.HasPrefix(name, "-"), "./", "") + name, "--page", strconv.Itoa(place.page + 1), "-i"}
}

// LessonMenu leads back to the lesson's own view, to another of its pages, or out of it.
func LessonMenu(j *job, _ *Page) (Menu, error) {
	place := j.lesson
	l := place.script
	if l == nil {
		return Menu{}, errNoLesson
	}
	contents := Menu{Title: l.Title}
	for i, page := range l.Pages {
		contents.Items = append(contents.Items, Item{Label: fmt.Sprintf("%2d %s", i+1, page.Title), Checked: i == place.page, Do: l.at(i)})
	}
	return Menu{Title: l.Title, Items: []Item{
		{Label: "back to this page's view", Do: together(l.at(place.page), change(func(s *State) { s.lesson = place }))},
		{Label: "go to another page…", Open: func(*job, *Page) (Menu, error) { return contents, nil }},
		{Label: "leave the lesson", Value: "and keep this view", Help: "u brings the lesson back.", Do: change(func(s *State) { s.lesson = lessonPlace{} })},
		{Label: "choose another lesson", Do: listLessons},
	}}, nil
}

// QuestionMenu takes the answer to the lesson's question.
func QuestionMenu(j *job, _ *Page) (Menu, error) {
	if j.lesson.script == nil {
		return Menu{}, errNoLesson
	}
	page, err := j.fill(j.lesson.script, j.lesson.page)
	switch {
	case err != nil:
		return Menu{}, err
	case page.question == "":
		return Menu{}, errors.New("this page has no question; n turns to the next")
	}
	menu, question := Menu{Title: "Your answer"}, strings.ReplaceAll(page.question, "\n", " ")
	if page.numeric {
		return Menu{Ask: &Prompt{Label: menu.Title, Help: "Type a number, or a fraction, sum or product. Enter alone shows the answer.", Then: page.mark}}, nil
	}
	for _, option := range page.options {
		menu.Items = append(menu.Items, Item{Label: option.text, Help: question, Do: respond(option.right, when(option.right, "Right. ", "No. ")+option.response)})
	}
	return menu, nil
}

func respond(correct bool, verdict string) Action {
	return change(func(s *State) { s.lesson.verdict, s.lesson.correct = verdict, correct })
}

// mark takes a typed number for the option that it is nearest to, if it is near enough for
// working from the rounded figures on the page. No text gives up, and shows the answer.
func (p *filledPage) mark(text string) Action {
	if right := p.options[p.rightOption()]; strings.TrimSpace(text) == "" {
		return respond(true, "It is "+right.text+". "+right.response)
	}
	answer, err := arithmetic.Parse(text)
	if err != nil {
		return func(*State, *Page) error { return err }
	}
	const tolerance = 0.01
	gap := func(o filledOption) float64 { return math.Abs(answer.Value - o.value) }
	nearest := slices.MinFunc(p.options, func(a, b filledOption) int { return cmp.Compare(gap(a), gap(b)) })
	switch {
	case !answer.Near(nearest.value) && gap(nearest) > tolerance*math.Abs(nearest.value):
		nearest.response = "Press a to try again; Enter alone shows the answer."
	case nearest.right:
		return respond(true, "Right: "+nearest.text+". "+nearest.response)
	}
	return respond(false, "Not "+plain(toDigits(answer.Value, 3))+". "+nearest.response)
}
