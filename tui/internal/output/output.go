// Package output writes reports as text, CSV, JSON and Markdown.
package output

import (
	"bufio"
	"io"
	"strings"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// A Format is a way to write a document.
type Format string

// The formats.
const (
	Text     Format = "text"
	CSV      Format = "csv"
	JSON     Format = "json"
	Markdown Format = "md"
)

// A Document is what is to be written, with all that can fail already done.
type Document struct {
	Command  string
	Headline []string
	Chart    *model.Chart
	// Tables are written in order. CSV holds one table: the steps if there are any, else the first.
	Tables []*model.Table
	// Walks are the pages whose steps are written whole.
	Walks []*model.Page
	// Handout, if set, is written in place of the rest by the formats that are for reading.
	Handout *model.Handout
	Notes   []model.Note
	// Abridge shortens long tables in text.
	Abridge bool
}

// Options say how text is laid out.
type Options struct {
	Face  canvas.Face
	Width int
}

// Write writes a document in a format.
func Write(w io.Writer, format Format, doc Document, options Options) error {
	out := bufio.NewWriterSize(w, 1<<16)
	if len(doc.Walks) > 0 && (format == CSV || format == JSON) {
		doc.Tables = append([]*model.Table{stepsTable(doc.Walks)}, doc.Tables...)
	}
	switch format {
	case CSV:
		writeCSV(out, doc.Tables[0])
	case JSON:
		writeJSON(out, doc, options.Face.ASCII)
	case Markdown:
		markdown{out, options}.document(doc)
	default:
		text{out, options}.document(doc)
	}
	return out.Flush() // which reports the first error of any write
}

func stepsTable(walks []*model.Page) *model.Table {
	rows := 0
	for _, page := range walks {
		rows += page.Rows()
	}
	find := func(row int) (*model.Page, int) {
		i := 0
		for ; row >= walks[i].Rows(); i++ {
			row -= walks[i].Rows()
		}
		return walks[i], row
	}
	return &model.Table{Name: "steps", Rows: rows, Columns: []model.Column{
		{Name: "part", Text: func(row int) string { page, _ := find(row); return page.Part }},
		{Name: "step", Number: func(row int) float64 { _, step := find(row); return float64(step + 1) }},
		{Name: "title", Text: func(row int) string { page, step := find(row); return page.Step(step).Title }},
		{Name: "text", Text: func(row int) string {
			page, step := find(row)
			var lines []string
			for _, line := range page.Step(step).Lines {
				lines = append(lines, line.Text)
			}
			return strings.Join(lines, "\n")
		}},
	}}
}

// walkTitle is "Kaplan-Meier, step by step · RT".
func walkTitle(page *model.Page) string {
	title := page.Tabs[page.Tab] + ", step by step"
	if page.Part != "" {
		title += " · " + page.Part
	}
	return title
}
