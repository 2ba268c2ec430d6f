//go:build unix

package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

// These tests run the real program on a pseudo-terminal that answers no query.

var binary string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "riskset")
	if err != nil {
		panic(err)
	}
	binary = filepath.Join(folder, "riskset")
	if out, err := exec.Command("go", "build", "-o", binary, "../..").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, out))
	}
	status := m.Run()
	_ = os.RemoveAll(folder)
	os.Exit(status)
}

type terminal struct {
	t       *testing.T
	process *exec.Cmd
	tty     *os.File
	mu      sync.Mutex
	sent    bytes.Buffer
	screen  *vt.Emulator
}

// launch runs a shell line in which riskset is the program under test.
func launch(t *testing.T, line string, env ...string) *terminal {
	term := &terminal{t: t, process: exec.Command("sh", "-c", line), screen: vt.NewEmulator(80, 24)}
	term.process.Env = append([]string{"PATH=" + filepath.Dir(binary) + ":" + os.Getenv("PATH"), "TERM=xterm-256color", "LANG=C.UTF-8", "HOME=/nonexistent"}, env...)
	var err error
	if term.tty, err = pty.StartWithSize(term.process, &pty.Winsize{Cols: 80, Rows: 24}); err != nil {
		t.Skip("no pseudo-terminal here:", err)
	}
	t.Cleanup(func() {
		_ = term.process.Process.Kill()
		_ = term.tty.Close()
	})
	go func() { _, _ = io.Copy(io.Discard, term.screen) }() // the emulator's answers are never sent
	go func() { _, _ = io.Copy(term, term.tty) }()
	return term
}

func (term *terminal) Write(p []byte) (int, error) {
	term.mu.Lock()
	defer term.mu.Unlock()
	term.sent.Write(p)
	return term.screen.Write(p)
}

func (term *terminal) await(what string, holds func() bool) *terminal {
	term.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(5 * time.Millisecond) {
		term.mu.Lock()
		held, screen := holds(), term.screen.String()
		term.mu.Unlock()
		if held {
			return term
		}
		if time.Now().After(deadline) {
			term.t.Fatalf("waited in vain for %s:\n%s", what, screen)
		}
	}
}

func (term *terminal) sees(text string) *terminal {
	term.t.Helper()
	return term.await(text, func() bool { return strings.Contains(term.screen.String(), text) })
}

func (term *terminal) types(keys string) *terminal {
	_, _ = term.tty.WriteString(keys)
	return term
}

func (term *terminal) output() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.sent.String()
}

func TestKeysInOnePacketStepAndTheTerminalIsNeverAsked(t *testing.T) {
	term := launch(t, "exec riskset tumour").sees("quit").types("jjj").sees("0.900 × 5/7 = 0.643")
	if sent := term.output(); strings.Contains(sent, "\x1b]11;?") || strings.Contains(sent, "\x1b[6n") || !strings.Contains(sent, "38;5;") {
		t.Errorf("a query was sent, or colour was lost: %q", sent)
	}
}

func TestEveryWayOutGivesTheTerminalBack(t *testing.T) {
	for name, end := range map[string]func(*terminal){
		"q":       func(term *terminal) { term.types("q") },
		"Ctrl+C":  func(term *terminal) { term.types("?\x03") },
		"SIGTERM": func(term *terminal) { _ = term.process.Process.Signal(syscall.SIGTERM) },
		"SIGHUP":  func(term *terminal) { _ = term.process.Process.Signal(syscall.SIGHUP) },
	} {
		term := launch(t, "exec riskset brain").sees("quit")
		end(term)
		term.await(name+" to leave the screen", func() bool { return strings.Contains(term.sent.String(), "\x1b[?1049l") })
		if err := term.process.Wait(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestPipedDataStillTakeKeys(t *testing.T) {
	launch(t, `printf 'time,censor\n1,1\n2,1\n3,0\n' | riskset -`).sees("2 events").types("\r").sees("Step 1 of 3").types("j").sees("Step 2 of 3").types("q")
}

func TestAPlainTerminalGetsPlainText(t *testing.T) {
	sent := launch(t, "exec riskset brain", "TERM=vt100", "LANG=C").sees("quit").types("d \rv").sees("Hazard").output()
	if strings.Contains(sent, "38;5;") || strings.ContainsFunc(sent, func(r rune) bool { return r > '~' }) {
		t.Errorf("sent %q", sent)
	}
	launch(t, "riskset brain; echo status $?", "TERM=dumb").sees("Read as").sees("status 0")
}

func TestAClosedPipeEndsQuietly(t *testing.T) {
	if sent := launch(t, "riskset km mgus --event-value death --steps | head -1; echo finished").sees("finished").output(); strings.Count(sent, "\n") > 2 {
		t.Errorf("sent %q", sent)
	}
}
