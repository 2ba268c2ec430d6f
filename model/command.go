package model

import (
	"regexp"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
)

// A Command is one analysis: a word on the command line and a screen in the explorer.
type Command struct {
	Name    string
	Summary string
	// Examples are whole command lines.
	Examples []string
	// Settings are the command's own, apart from those for data and for the view.
	Settings []*Setting
	// Argument stands for a command's optional argument where that is not data.
	Argument string
	// NoData marks a command that reads none.
	NoData bool

	screen int
	build  func(*job, *Report) error
	// distributions and terms open the lists of the keys d and m, where the screen has them.
	distributions, terms Opener
}

// The screens, in the order of their keys.
const (
	dataScreen = iota
	curvesScreen
	lifetableScreen
	compareScreen
	fitScreen
	coxScreen
	ratesScreen
	labScreen
	learnScreen
)

// suitedCurves stands for km, turnbull or cif, whichever suits the data.
const suitedCurves = "curves"

var screens = []struct{ title, command string }{
	dataScreen:      {"Data", "data"},
	curvesScreen:    {"Curves", suitedCurves},
	lifetableScreen: {"Lifetable", "lifetable"},
	compareScreen:   {"Compare", "compare"},
	fitScreen:       {"Fit", "fit"},
	coxScreen:       {"Cox", "cox"},
	ratesScreen:     {"Rates", "rates"},
	labScreen:       {"Lab", "dist"},
	learnScreen:     {"Learn", "learn"},
}

// Screens names the explorer's screens in the order of their keys.
func Screens() []string {
	titles := make([]string, len(screens))
	for i, screen := range screens {
		titles[i] = screen.title
	}
	return titles
}

// commands is filled in init because commands refer back to it, through lessons and Set.
var commands []*Command

func init() {
	commands = slices.Concat(
		[]*Command{kmCommand(), lifetableCommand(), turnbullCommand(), cifCommand(), compareCommand()},
		fitCommands(),
		rateCommands(),
		coxCommands(),
		labCommands(),
		[]*Command{dataCommand(), datasetsCommand(), learnCommand()},
	)
}

// Commands lists every analysis. The first is the one whose flags the explorer takes when no command is named.
func Commands() []*Command { return slices.Clone(commands) }

// KnownArguments lists the built-ins, or the lessons, that the command can be given.
func (c *Command) KnownArguments() []string {
	if c.NoData {
		return when(c.Argument == "", nil, lessonNumbers())
	}
	return mapped(datasets.Builtins(), func(b datasets.Builtin) string { return b.Name })
}

// findCommand falls back on the first command.
func findCommand(name string) *Command {
	return commands[max(0, slices.IndexFunc(commands, func(c *Command) bool { return c.Name == name }))]
}

func (c *Command) allSettings() []*Setting {
	if c.NoData {
		return slices.Concat(c.Settings, viewSettings)
	}
	return slices.Concat(dataSettings, c.Settings, viewSettings)
}

// suitedCommand settles a state that leaves the choice of estimator to the data.
func (j *job) suitedCommand() *Command {
	if j.command != "" && j.command != suitedCurves {
		return findCommand(j.command)
	}
	d, err := j.data(nil)
	if err != nil {
		return findCommand("km") // which meets the same error, and reports it
	}
	if j.command == suitedCurves && (d.shape == groupedCounts || d.shape == matchedSets) {
		return findCommand("km")
	}
	return findCommand(shapes[d.shape].command)
}

// Arguments is the command line, without the program's name, that reopens this view.
func (p *Page) Arguments(s State) []string {
	if s.onPath() {
		return s.lesson.arguments()
	}
	args := []string{p.command.Name}
	if !p.command.NoData {
		args = append(args, s.source.argument())
	}
	s.view.cursor = p.Cursor(s)
	for _, setting := range p.command.allSettings() {
		switch value := setting.get(s); {
		case value == "":
		case setting.Value == "":
			args = append(args, "--"+setting.Name)
		case strings.HasPrefix(value, "-"):
			args = append(args, "--"+setting.Name+"="+value)
		default:
			args = append(args, "--"+setting.Name, value)
		}
	}
	return append(args, "-i")
}

var shellSafe = regexp.MustCompile(`^[\w@%+:,./-][\w@%+=:,./-]*$`)

// CommandLine quotes arguments for a POSIX shell.
func CommandLine(arguments []string) string {
	words := []string{"riskset"}
	for _, word := range arguments {
		if !shellSafe.MatchString(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

// A problem is an error that is shown as a page of its own, with the ways forward.
type problem struct {
	text    string // for print mode, naming flags
	prompt  string // for the explorer, naming keys
	choices []Item
}

func (p *problem) Error() string { return p.text }

func fromQuestion(question *datasets.Question) *problem {
	return &problem{text: question.Text, prompt: question.Prompt, choices: answers(question)}
}

func goTo(label, command string) Item {
	return Item{Label: label, Do: change(func(s *State) { s.show(command) })}
}
