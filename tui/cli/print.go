package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/charmbracelet/x/term"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
	"github.com/riskset/riskset/tui/internal/output"
	"github.com/riskset/riskset/tui/internal/picture"
)

var formats = []string{string(output.Text), string(output.CSV), string(output.JSON), string(output.Markdown)}

// print works everything out before it writes, so that a failure leaves standard output empty.
func (c *call) print(state model.State) error {
	format, plotFormat := output.Format(c.format), strings.ToLower(strings.TrimPrefix(filepath.Ext(c.plot), "."))
	if !slices.Contains(formats, c.format) {
		return usageError(fmt.Sprintf("--format %s: choose text, csv, json or md", c.format))
	}
	if c.plot != "" && !slices.Contains(picture.Formats, plotFormat) {
		return usageError(fmt.Sprintf("--plot %s: the name must end in .svg, .png or .pdf", c.plot))
	}
	// Nearly all that one report allocates stays in use, so collecting often would only cost time.
	debug.SetGCPercent(400)
	report, err := model.NewSession(model.SessionOptions{Stdin: c.stdin}).Report(context.Background(), state)
	if err != nil {
		return err
	}
	if c.rCode {
		code, err := report.RCode()
		if err == nil {
			_, err = io.WriteString(c.stdout, code)
		}
		return err
	}
	doc, err := c.document(report, state, format)
	if err != nil {
		return err
	}
	if c.plot != "" {
		if doc.Chart == nil {
			return usageError("--plot: this table has no chart; choose another with --tab")
		}
		err := output.WriteFile(c.plot, state.DataPath(), func(w io.Writer) error { return picture.Write(w, plotFormat, doc.Chart.Still(), report.Headline()) })
		if err != nil {
			return err
		}
		doc.Chart = nil
	}
	options := c.layout()
	if format == output.CSV {
		for _, note := range doc.Notes {
			fmt.Fprintln(c.stderr, "note:", options.Face.Spell(note.Text))
		}
	}
	return output.Write(c.stdout, format, doc, options)
}

func (c *call) document(report *model.Report, state model.State, format output.Format) (doc output.Document, err error) {
	forReading := format == output.Text || format == output.Markdown
	doc = output.Document{Command: report.Command, Abridge: c.table == ""}
	if forReading && c.table == "" {
		if doc.Handout, err = report.Handout(); doc.Handout != nil || err != nil {
			return doc, err
		}
	}
	table := c.table
	if table == "" && format == output.CSV {
		table = report.MainTable()
	}
	if doc.Tables, err = report.Tables(table); err != nil {
		return doc, err
	}
	wantsChart := c.plot != "" || format == output.Text && c.table == ""
	if wantsChart || c.steps {
		pages, err := report.Pages(c.steps)
		if err != nil {
			return doc, err
		}
		if charts := pages[0].Charts(state); wantsChart && len(charts) > 0 {
			doc.Chart = &charts[0]
		}
		if c.steps {
			doc.Walks = pages
		}
	}
	if forReading {
		doc.Headline = report.Headline()
	}
	doc.Notes = report.Notes
	return doc, nil
}

// layout uses colour and a wider page only on a terminal.
func (c *call) layout() output.Options {
	options := output.Options{Face: canvas.Face{ASCII: c.ascii}, Width: 80}
	if file, ok := c.stdout.(*os.File); ok && isTerminal(file) {
		options.Face.Colours = canvas.DetectDepth(os.Getenv)
		if width, _, err := term.GetSize(file.Fd()); err == nil && width >= 40 {
			options.Width = min(width, 110)
		}
	}
	return options
}
