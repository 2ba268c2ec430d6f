// Package tui is the explorer: it turns keys into actions on a model.State, and draws the model's page.
package tui

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
	"github.com/riskset/riskset/tui/internal/noquery"
)

func init() { noquery.Restore() }

// Options say what the terminal can do.
type Options struct {
	// ASCII keeps to 7-bit characters.
	ASCII bool
	// Mouse lets the wheel step.
	Mouse bool
	// Output is the terminal.
	Output io.Writer
}

// startPatience is how long the first page may take before the explorer opens without it.
const startPatience = 60 * time.Millisecond

// Run shows the explorer until the user quits. Data that do not open at all, or a wrong
// setting, are reported without taking over the terminal.
func Run(session *model.Session, state model.State, options Options) error {
	state, err := session.Begin(context.Background(), state)
	if err != nil {
		return err
	}
	e := newExplorer(session, canvas.Face{ASCII: options.ASCII, Colours: canvas.DetectDepth(os.Getenv)})
	e.terminal, e.mouse = options.Output, options.Mouse
	e.start(state, startPatience)
	if p := e.page; p != nil && len(e.overlays) == 0 && (p.Unreadable() || errors.Is(p.Err(), model.ErrUsage)) {
		return p.Err()
	}
	// Bubble Tea's own handler misses SIGHUP, and can hang beside a second one.
	ended, stop := signal.NotifyContext(context.Background(), syscall.SIGHUP, syscall.SIGTERM, os.Interrupt)
	defer stop()
	program := tea.NewProgram(e, tea.WithAltScreen(), tea.WithoutSignalHandler(), tea.WithOutput(options.Output), tea.WithFPS(120))
	defer context.AfterFunc(ended, program.Quit)()
	_, err = program.Run()
	if ended.Err() != nil || errors.Is(err, syscall.EIO) {
		return nil // the terminal has gone, so there is nobody to tell
	}
	return err
}
