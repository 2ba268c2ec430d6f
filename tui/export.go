package tui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
	"github.com/riskset/riskset/tui/internal/output"
	"github.com/riskset/riskset/tui/internal/picture"
)

// A writer writes one export. It runs in the background, and stops when its context ends.
type writer func(ctx context.Context, w io.Writer) error

func (e *explorer) export() {
	page, state, session := e.page, e.state, e.session
	if page.Table() == nil {
		e.fail(errors.New("there is nothing to export here"))
		return
	}
	l := newList(model.Menu{Title: "Export"}, nil)
	offer := func(label, name, extension string, write writer) {
		file := state.Stem() + "-" + name + "." + extension
		l.add(model.Item{Label: label, Value: file}, func(e *explorer) {
			e.prompt("Save "+strings.ToLower(label[:1])+label[1:], file, "A path, from the current folder.", func(e *explorer, path string) bool {
				return e.save(strings.TrimSpace(path), extension, write)
			})
		})
	}
	if charts := page.Charts(state); len(charts) > 0 {
		for _, format := range picture.Formats {
			offer("The chart as "+strings.ToUpper(format), charts[0].Name, format, func(_ context.Context, w io.Writer) error {
				return picture.Write(w, format, charts[0].Still(), page.Headline)
			})
		}
	}
	document := func(format output.Format, steps bool) writer {
		return func(ctx context.Context, w io.Writer) error {
			report, err := session.Report(ctx, state)
			if err != nil {
				return err
			}
			doc := output.Document{Command: report.Command, Headline: page.Headline, Notes: page.Notes()}
			if steps {
				doc.Walks = []*model.Page{page}
			}
			doc.Tables = []*model.Table{report.Whole(page)}
			return output.Write(w, format, doc, output.Options{})
		}
	}
	name := page.Table().Name
	offer("The table as CSV", name, "csv", document(output.CSV, false))
	offer("The table as JSON", name, "json", document(output.JSON, false))
	offer("The table as Markdown", name, "md", document(output.Markdown, false))
	offer("The walk-through as Markdown", name+"-steps", "md", document(output.Markdown, true))
	e.open(l)
}

// save asks before it replaces a file.
func (e *explorer) save(path, extension string, write writer) bool {
	if !strings.EqualFold(filepath.Ext(path), "."+extension) {
		e.fail(fmt.Errorf("give a name that ends in .%s", extension))
		return false
	}
	path = model.ExpandHome(path)
	data := e.state.DataPath()
	start := func(e *explorer) {
		e.begin(&work{holdsKeys: true}, func(ctx context.Context) outcome {
			err := output.WriteFile(path, data, func(w io.Writer) error { return write(ctx, cancellable{ctx, w}) })
			return func(e *explorer, _ *work) {
				if e.tell(canvas.Good, "Saved "+path+"."); err != nil {
					e.fail(err)
				}
			}
		})
	}
	if _, err := os.Lstat(path); err != nil {
		start(e)
		return true
	}
	l := newList(model.Menu{Title: path + " exists"}, nil)
	l.add(model.Item{Label: "Keep it, and save nothing"}, func(*explorer) {})
	l.add(model.Item{Label: "Replace it"}, start)
	e.open(l)
	return true
}

type cancellable struct {
	ctx context.Context
	io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Writer.Write(p)
}
