package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/model/internal/arithmetic"
)

// A quizScore is the state of predicting: the learner works out each next row before it is shown.
type quizScore struct {
	on           bool
	asked, right int
	// verdict is the response to the last answer.
	verdict string
	correct bool
}

// A mistake is a wrong answer whose cause is known.
type mistake struct {
	value float64
	cause string
}

// TogglePredict starts predicting from the cursor, or stops.
func TogglePredict(s *State, p *Page) error {
	if s.view.quiz.on {
		s.view.quiz = quizScore{}
		return nil
	}
	if p.walk.predicts == "" || p.Rows() < 2 {
		return errors.New("this table has no steps to predict; those on the Curves screen (2) have")
	}
	s.view.quiz, s.view.fullSize = quizScore{on: true}, false
	s.view.cursor = p.Cursor(*s)
	if p.nextToPredict(*s) < 0 {
		s.view.cursor = 0
	}
	return nil
}

// Predicting reports whether the rows past the cursor are hidden.
func (p *Page) Predicting(s State) bool { return s.view.quiz.on && p.walk.predicts != "" }

// Given reports whether a column stays in sight while its row is predicted.
func (p *Page) Given(column int) bool {
	return column == 0 || slices.Contains(p.walk.given, p.walk.table.Columns[column].Name)
}

func (p *Page) predicted() Column { return p.walk.table.Columns[p.walk.table.index(p.walk.predicts)] }

// nextToPredict is the next row with a value to work out, or −1.
func (p *Page) nextToPredict(s State) int {
	value := p.predicted().Number
	for row := p.Cursor(s) + 1; row < p.Rows(); row++ {
		if v := value(row); !math.IsNaN(v) && !math.IsInf(v, 0) {
			return row
		}
	}
	return -1
}

// A Quiz is what the learner sees while predicting.
type Quiz struct {
	// Question is empty once the walk-through has ended.
	Question string
	// Hint gives what the question needs and the table does not show.
	Hint    string
	Verdict string
	Correct bool
	Score   string
}

// Quiz gives the question about the next step.
func (p *Page) Quiz(s State) Quiz {
	score := s.view.quiz
	quiz := Quiz{Verdict: score.verdict, Correct: score.correct, Score: fmt.Sprintf("%d of %d right", score.right, score.asked)}
	if row := p.nextToPredict(s); row >= 0 {
		table := p.walk.table
		quiz.Question = fmt.Sprintf("%s (%s %s)", p.predicted().Head, table.Columns[0].Head, strings.TrimSpace(table.Formatter(0)(row)))
		if p.walk.ask != nil {
			quiz.Hint = p.walk.ask(row)
		}
	}
	return quiz
}

// Answer marks a prediction and shows its step. An empty one gives up on the step.
func Answer(text string) Action {
	return func(s *State, p *Page) error {
		row := p.nextToPredict(*s)
		if row < 0 {
			return TogglePredict(s, p)
		}
		truth, shown := p.predicted().Number(row), p.walk.table.Formatter(p.walk.table.index(p.walk.predicts))(row)
		quiz := &s.view.quiz
		quiz.verdict, quiz.correct = "It is "+shown+".", false
		if strings.TrimSpace(text) != "" {
			answer, err := arithmetic.Parse(text)
			if err != nil {
				return err
			}
			var known []mistake
			if p.walk.mistakes != nil {
				known = p.walk.mistakes(row)
			}
			cause, right := judge(answer, truth, known)
			quiz.verdict, quiz.correct = when(right, "Right: "+shown+".", strings.TrimSpace(fmt.Sprintf("Not %s but %s. %s", num(answer.Value), shown, cause))), right
		}
		quiz.asked++
		quiz.right += when(quiz.correct, 1, 0)
		s.view.cursor = row
		return nil
	}
}

// judge takes an answer for whichever it is nearest to, of the truth and the known mistakes.
func judge(answer arithmetic.Answer, truth float64, known []mistake) (cause string, right bool) {
	nearest := mistake{value: truth}
	for _, m := range known {
		if math.Abs(answer.Value-m.value) < math.Abs(answer.Value-nearest.value)-1e-12 {
			nearest = m
		}
	}
	if answer.Rounds(truth) {
		return "", true
	}
	if !answer.Near(nearest.value) {
		return "", false
	}
	return nearest.cause, nearest.cause == ""
}
