package tui

import (
	"context"
	"io"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// copyText puts text on the clipboard by OSC 52, which travels over SSH like any other output.
func (e *explorer) copyText(text string) {
	if e.terminal != nil {
		_, _ = io.WriteString(e.terminal, ansi.SetSystemClipboard(text)) // the text is on screen in any case
	}
}

func (e *explorer) showCommand() {
	command := model.CommandLine(e.page.Arguments(e.state))
	e.copyText(command)
	e.showText("Copied: the command that reopens this view", command, pagerKey{hint{"r", "R code"}, (*explorer).showRCode})
}

func (e *explorer) showRCode() {
	session, state := e.session, e.state
	e.begin(&work{holdsKeys: true}, func(ctx context.Context) outcome {
		var code string
		report, err := session.Report(ctx, state)
		if err == nil {
			code, err = report.RCode()
		}
		return func(e *explorer, _ *work) {
			if err != nil {
				e.fail(err)
				return
			}
			e.copyText(code)
			e.showText("Copied: R code for the same numbers", strings.TrimSpace(code))
		}
	})
}

func (e *explorer) showText(title, text string, extra ...pagerKey) {
	e.open(&pager{title: title, extra: extra, lines: func(face canvas.Face, width int) []styledLine {
		return wrapped(face, text, width, canvas.Style{})
	}})
}
