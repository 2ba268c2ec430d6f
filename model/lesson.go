package model

type lessonPlace struct{ name string }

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
}

// A Handout is a whole lesson, to be printed.
type Handout struct {
	Title string
	Pages []HandoutPage
}

// A HandoutPage has a chart, table and step only where they differ from the page before.
type HandoutPage struct {
	Title            string
	Paragraphs       []string
	Chart            *Chart
	Table            *Table
	Step             Step
	Question, Answer string
}

func learnCommand() *Command           { return pending("learn", learnScreen) }
func lessonNumbers() []string          { return nil }
func (j *job) lessonPage() *LessonPage { return nil }

// TurnPage goes to a later or earlier page of the lesson.
func TurnPage(int) Action { return func(*State, *Page) error { return errPending } }

// QuestionMenu takes the answer to the lesson's question.
func QuestionMenu(*job, *Page) (Menu, error) { return Menu{}, errPending }

// LessonMenu leads back to the lesson's own view, or out of the lesson.
func LessonMenu(*job, *Page) (Menu, error) { return Menu{}, errPending }

// GlossaryMenu explains the terms and columns on the screens.
func GlossaryMenu(*job, *Page) (Menu, error) { return Menu{}, errPending }
