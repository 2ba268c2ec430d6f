package tui

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

var update = flag.Bool("update", false, "rewrite the golden screens, the README's screen and docs/keys.md")

// A user drives the explorer without a terminal. Every key waits for its result.
type user struct {
	*explorer
	t         testing.TB
	clipboard strings.Builder
}

// begin opens the explorer at 80×24, without colour, on a command, its data and flags as name=value.
func begin(t testing.TB, command, data string, flags ...string) *user {
	t.Helper()
	state := model.NewState(command, data)
	for _, setting := range flags {
		name, value, _ := strings.Cut(setting, "=")
		var err error
		if state, err = state.Apply(model.Set(name, value), nil); err != nil {
			t.Fatal(err)
		}
	}
	u := &user{explorer: newExplorer(model.NewSession(model.SessionOptions{}), canvas.Face{}), t: t}
	u.patience, u.terminal = time.Hour, &u.clipboard
	u.start(state, 0)
	return u.resize(80, 24)
}

func (u *user) resize(width, height int) *user {
	u.Update(tea.WindowSizeMsg{Width: width, Height: height})
	return u
}

var namedKeys = map[string]tea.KeyType{
	"Enter": tea.KeyEnter, "Esc": tea.KeyEsc, "Space": tea.KeySpace, "Tab": tea.KeyTab, "BackTab": tea.KeyShiftTab,
	"Up": tea.KeyUp, "Down": tea.KeyDown, "PgDn": tea.KeyPgDown, "PgUp": tea.KeyPgUp, "Clear": tea.KeyCtrlU,
}

// keys presses named keys, and types any other word letter by letter.
func (u *user) keys(words string) *user {
	for word := range strings.FieldsSeq(words) {
		if key, named := namedKeys[word]; named {
			u.Update(tea.KeyMsg{Type: key, Runes: []rune(only(key == tea.KeySpace, " "))})
		} else {
			u.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(word)})
		}
		u.View()
	}
	return u
}

// enters types a whole line, spaces and all, and presses Enter.
func (u *user) enters(line string) *user {
	u.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(line), Paste: true})
	return u.keys("Enter")
}

func (u *user) sees(texts ...string) *user {
	u.t.Helper()
	for _, text := range texts {
		if !strings.Contains(u.View(), text) {
			u.t.Fatalf("the screen lacks %q:\n%s", text, u.View())
		}
	}
	return u
}

func (u *user) seesNo(text string) *user {
	u.t.Helper()
	if strings.Contains(u.View(), text) {
		u.t.Fatalf("the screen shows %q:\n%s", text, u.View())
	}
	return u
}

// inFolder moves the test to an empty folder, with files given as name and text in turn.
func inFolder(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for i := 0; i < len(files); i += 2 {
		if err := os.WriteFile(files[i], []byte(files[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func matchesFile(t *testing.T, path, got string) {
	t.Helper()
	if *update {
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile(path); err != nil || strings.ReplaceAll(string(want), "\r\n", "\n") != got {
		t.Errorf("%s is out of date (%v); run go test ./tui -update and read the change. It is now:\n%s", path, err, got)
	}
}
