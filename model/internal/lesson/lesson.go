// Package lesson reads the lesson file format, which docs/lessons.md describes. It knows nothing
// of commands or tables: it checks the syntax, and keeps the line of everything for later errors.
package lesson

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Lesson is a parsed file.
type Lesson struct {
	Title, About string
	Pages        []Page
}

// A Page is some prose, the view that it stands beside, and at times a question.
type Page struct {
	Line  int
	Title string
	// View is the last one given, on this page or before it.
	View View
	// Others are the named views, given on this page or before it, that figures may draw on.
	Others     []View
	Paragraphs []Text
	Question   *Question
}

// A View is a riskset command line.
type View struct {
	Line int
	// Name is empty for a view that is shown.
	Name string
	// Arguments follow the program's name.
	Arguments []string
}

// A Question is answered by one of its options or, if it is Numeric, by a number.
type Question struct {
	Line    int
	Text    Text
	Numeric bool
	Options []Option
}

// An Option is a choice, or in a numeric question one figure that the learner may arrive at.
type Option struct {
	Line           int
	Text, Response Text
	Right          bool
}

// An Error is a fault at a line of the file.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

// At gives an error its line, unless it is nil or has one.
func At(line int, err error) error {
	if err == nil || errors.As(err, new(*Error)) {
		return err
	}
	return &Error{line, err}
}

const format = "format 1"

type parser struct {
	Lesson
	line      int
	versioned bool
	// open is the text that a plain line continues; a blank line closes it.
	open *Text
	// onOwnLine is set after an indented line, which the next does not run on from.
	onOwnLine bool
}

// Parse reads a lesson. Every error is an [*Error].
func Parse(file string) (*Lesson, error) {
	var p parser
	for line := range strings.Lines(strings.TrimPrefix(file, "\uFEFF")) {
		p.line++
		if err := p.read(strings.TrimRightFunc(line, unicode.IsSpace)); err != nil {
			return nil, At(p.line, err)
		}
	}
	if len(p.Pages) == 0 {
		return nil, At(max(1, p.line), errors.New("the lesson has no page; after format 1 and title:, start one with # and its title"))
	}
	for _, page := range p.Pages {
		if err := page.check(); err != nil {
			return nil, err
		}
	}
	return &p.Lesson, nil
}

func (p *parser) read(line string) error {
	marker, rest, _ := strings.Cut(line, " ")
	rest = strings.TrimSpace(rest)
	switch {
	case !utf8.ValidString(line) || strings.ContainsFunc(line, func(r rune) bool { return r != '\t' && unicode.IsControl(r) }):
		return errors.New("this is not plain text; save the lesson as UTF-8")
	case line == "":
		p.open = nil
	case strings.HasPrefix(line, "//"):
	case !p.versioned:
		p.versioned = true
		return checkVersion(marker, rest)
	case marker == "#":
		return p.startPage(rest)
	case len(p.Pages) == 0:
		return p.readHeader(marker, rest)
	case marker == "$" || strings.HasPrefix(marker, "$") && isName(marker[1:]):
		return p.readView(marker[1:], rest)
	case marker == "?":
		return p.startQuestion(rest)
	case p.page().Question != nil && slices.Contains([]string{"+", "-", "=", ">"}, marker):
		return p.readOption(marker, rest)
	default:
		return p.readProse(line)
	}
	return nil
}

func checkVersion(marker, version string) error {
	switch {
	case marker != "format" || version == "":
		return errors.New("a lesson file starts with the line: " + format)
	case marker+" "+version != format:
		return fmt.Errorf("this riskset reads lessons of %s, not format %s; a newer riskset may read it", format, version)
	}
	return nil
}

func (p *parser) page() *Page { return &p.Pages[len(p.Pages)-1] }

func (p *parser) readHeader(key, value string) error {
	switch key {
	case "title:":
		p.Title = value
	case "about:":
		p.About = value
	default:
		return errors.New("only title: and about: come before the first page, which starts with # and its title")
	}
	return nil
}

func (p *parser) startPage(title string) error {
	switch {
	case p.Title == "":
		return errors.New("the lesson has no title; write title: and its title before the first page")
	case title == "":
		return errors.New("write the page's title after #")
	}
	page := Page{Line: p.line, Title: title}
	if len(p.Pages) > 0 {
		page.View, page.Others = p.page().View, p.page().Others
	}
	p.Pages, p.open = append(p.Pages, page), nil
	return nil
}

func (p *parser) readView(name, command string) error {
	words, err := split(command)
	if err != nil {
		return err
	}
	if len(words) < 2 || words[0] != "riskset" {
		return errors.New("a view is a whole command, as in: $ riskset km tumour")
	}
	page, view := p.page(), View{p.line, name, words[1:]}
	switch p.open = nil; {
	case name != "":
		others := slices.DeleteFunc(slices.Clone(page.Others), func(v View) bool { return v.Name == name })
		page.Others = append(others, view)
	case page.View.Line > page.Line:
		return errors.New("a page shows one view; name any other, as in: $other riskset km dogs")
	default:
		page.View = view
	}
	return nil
}

func (p *parser) startQuestion(text string) error {
	page := p.page()
	if page.Question != nil {
		return errors.New("a page has one question; start another page with #")
	}
	page.Question = &Question{Line: p.line}
	return p.start(&page.Question.Text, text)
}

func (p *parser) readOption(marker, text string) error {
	q := p.page().Question
	if marker != ">" {
		q.Numeric = q.Numeric || marker == "="
		q.Options = append(q.Options, Option{Line: p.line, Right: marker != "-"})
		return p.start(&q.Options[len(q.Options)-1].Text, text)
	}
	if len(q.Options) == 0 || q.Options[len(q.Options)-1].Response != nil {
		return errors.New("one response (>) follows each answer (+, - or =)")
	}
	return p.start(&q.Options[len(q.Options)-1].Response, text)
}

func (p *parser) start(text *Text, line string) (err error) {
	if line == "" {
		return errors.New("write some text after the sign")
	}
	p.open, p.onOwnLine = text, false
	*text, err = parseText(line, p.line)
	return err
}

func (p *parser) readProse(line string) error {
	page, words := p.page(), strings.TrimSpace(line)
	indented, joint := words != line, " "
	if indented || p.onOwnLine {
		joint = "\n"
	}
	if p.open == nil {
		if page.Question != nil {
			return errors.New("the question ends its page; put prose before it, or start another page with #")
		}
		page.Paragraphs = append(page.Paragraphs, nil)
		p.open, joint = &page.Paragraphs[len(page.Paragraphs)-1], ""
	}
	if indented {
		joint += "  "
	}
	more, err := parseText(joint+words, p.line)
	*p.open, p.onOwnLine = append(*p.open, more...), indented
	return err
}

func (page Page) check() error {
	switch {
	case page.View.Line == 0:
		return At(page.Line, errors.New("the first page needs a view, as in: $ riskset km tumour"))
	case page.Question != nil:
		return page.Question.check()
	case len(page.Paragraphs) == 0:
		return At(page.Line, errors.New("this page has no text"))
	}
	return nil
}

func (q *Question) check() error {
	right := 0
	for _, option := range q.Options {
		switch {
		case option.Response == nil:
			return At(option.Line, errors.New("follow this answer with its response, on a line that starts with >"))
		case q.Numeric && (len(option.Text) != 1 || option.Text[0].Figure == nil):
			return At(option.Line, errors.New("an answer to a question with = is one figure, as in: = {km.survival time=6.5}"))
		case option.Right:
			right++
		}
	}
	if right != 1 || !q.Numeric && len(q.Options) < 2 {
		return At(q.Line, errors.New("a question needs one right answer: = and a figure, or + among wrong choices marked -"))
	}
	return nil
}
