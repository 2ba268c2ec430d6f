package model

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/model/internal/lesson"
)

//go:embed lessons/*.txt
var lessonFiles embed.FS

// A script is a lesson ready to run.
type script struct {
	*lesson.Lesson
	// name is the argument of riskset learn. number is 0 for a teacher's file, and folder empty for a built-in.
	name, folder string
	number       int
	filled       memo
}

// builtinLessons are numbered in the order of their files' names.
var builtinLessons = sync.OnceValues(func() ([]*script, error) {
	paths, err := fs.Glob(lessonFiles, "lessons/*.txt")
	scripts := make([]*script, len(paths))
	for i, path := range paths {
		scripts[i] = &script{name: strconv.Itoa(i + 1), number: i + 1}
		file, err := lessonFiles.Open(path)
		if err == nil {
			err = scripts[i].read(file)
		}
		if err != nil {
			return nil, err
		}
	}
	return scripts, err
})

// findLesson takes a whole number for a built-in lesson, and anything else for a path.
func findLesson(name string) (*script, error) {
	builtins, err := builtinLessons()
	if err != nil {
		return nil, err
	}
	if number, err := strconv.Atoi(name); err == nil {
		if number < 1 || number > len(builtins) {
			return nil, usageError(fmt.Sprintf("there is no lesson %s; they run from 1 to %d, and riskset learn lists them", name, len(builtins)))
		}
		return builtins[number-1], nil
	}
	path, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(name)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%s: no such lesson file; riskset learn lists the built-in lessons by number", datasets.Clean(name))
	}
	if err != nil {
		return nil, err
	}
	l := &script{name: name, folder: filepath.Dir(path)}
	return l, l.read(file)
}

func (l *script) read(file io.ReadCloser) error {
	const longest = 1 << 20
	text, err := io.ReadAll(io.LimitReader(file, longest+1))
	_ = file.Close() // nothing was written
	switch {
	case err != nil:
		return err
	case len(text) > longest:
		return l.fault(errors.New("which is over a megabyte, is too long to be a lesson"))
	}
	l.Lesson, err = lesson.Parse(string(text))
	return l.fault(err)
}

// fault puts the lesson's name before an error.
func (l *script) fault(err error) error {
	if err == nil {
		return nil
	}
	return errors.New(datasets.Clean(fmt.Sprintf("%s%s, %v", when(l.number > 0, "lesson ", ""), l.name, err)))
}

// state is the state that a view's command line would start the explorer in. Only settings
// can be given, so a lesson has no way to write a file.
func (l *script) state(view lesson.View) (State, error) {
	name, words := "", view.Arguments
	if findCommand(words[0]).Name == words[0] {
		name, words = words[0], words[1:]
	}
	command := findCommand(name)
	if command.screen == learnScreen {
		return State{}, lesson.At(view.Line, errors.New("a view cannot open a lesson; copy the command after leaving the lesson"))
	}
	arguments, values, err := readFlags(command, words)
	state := State{command: name}
	switch {
	case err != nil:
	case command.NoData && len(arguments) > 0:
		err = fmt.Errorf("riskset %s takes no data", name)
	case !command.NoData && len(arguments) != 1:
		err = errors.New("write a command, one dataset and then flags, as in: riskset km tumour --step 3")
	case !command.NoData:
		state.source.name, err = l.dataName(arguments[0])
	}
	for _, setting := range command.allSettings() {
		if given, ok := values[setting]; ok && err == nil {
			err = setting.apply(&state, strings.Join(given, ";"))
		}
	}
	return state, lesson.At(view.Line, err)
}

func readFlags(command *Command, words []string) (arguments []string, values map[*Setting][]string, err error) {
	values = map[*Setting][]string{}
	for i := 0; i < len(words); i++ {
		flag, value, hasValue := strings.Cut(words[i], "=")
		setting := findSetting(command.Name, strings.TrimPrefix(flag, "--"))
		switch {
		case flag == "-i" || flag == "--interactive":
			continue
		case flag == stdinName || !strings.HasPrefix(flag, "-"):
			arguments = append(arguments, words[i])
			continue
		case setting == nil:
			return nil, nil, fmt.Errorf("a view cannot have %s; it takes the flags of riskset %s --help, but not those for output", flag, command.Name)
		case hasValue:
		case setting.Value == "":
			value = "true"
		case i+1 == len(words):
			return nil, nil, fmt.Errorf("%s needs a value", flag)
		default:
			i++
			value = words[i]
		}
		values[setting] = append(when(setting.Repeats, values[setting], nil), value)
	}
	return arguments, values, nil
}

// dataName finds a view's data beside the lesson's file, or else among the built-ins.
func (l *script) dataName(name string) (string, error) {
	if slices.ContainsFunc([]string{builtinPrefix, typedPrefix, simulatedPrefix}, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
		return name, nil
	}
	if l.number > 0 {
		return builtinPrefix + name, nil
	}
	path := when(filepath.IsAbs(name), name, filepath.Join(l.folder, name))
	info, err := os.Stat(path)
	_, isBuiltin := datasets.Lookup(name)
	switch {
	case name == stdinName:
		return "", errors.New("a lesson cannot read standard input; name a file or a built-in")
	case err == nil && info.Mode().IsRegular():
		return path, nil
	case isBuiltin:
		return builtinPrefix + name, nil
	case err == nil:
		return "", fmt.Errorf("%s is not an ordinary file", name)
	}
	return "", fmt.Errorf("%s: no such built-in dataset, nor a file at that path from the lesson's folder", name)
}
