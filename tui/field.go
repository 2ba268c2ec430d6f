package tui

import (
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// A field is a line of text being typed. The zero value is empty.
type field struct{ input *textinput.Model }

func (f *field) editor() *textinput.Model {
	if f.input == nil {
		input := textinput.New()
		input.KeyMap.Paste.SetEnabled(false) // it would run a clipboard program; the terminal pastes by itself
		input.Focus()
		f.input = &input
	}
	return f.input
}

func (f *field) text() string { return f.editor().Value() }

func (f *field) set(text string) {
	f.editor().SetValue(text)
	f.input.CursorEnd()
}

// press drops the editor's command, which would only blink the cursor.
func (f *field) press(key tea.KeyMsg) { *f.input, _ = f.editor().Update(key) }

func (f *field) draw(c canvas.Canvas) {
	typed := []rune(f.text())
	before, after := typed[:f.input.Position()], typed[f.input.Position():]
	before = before[max(0, len(before)-c.W):]
	for len(before) > 0 && c.Width(string(before)) > c.W-2 {
		before = before[1:]
	}
	x := c.Text(0, 0, string(before), canvas.Style{})
	c.Put(x, 0, c.Pick('▏', '_'), canvas.Style{Ink: canvas.Accent, Bold: true})
	c.Text(x+1, 0, string(after), canvas.Style{})
}

// A prompt asks for one line.
type prompt struct {
	label, help string
	field       field
	// then takes the text, and reports whether it was accepted.
	then func(e *explorer, text string) bool
}

func (e *explorer) prompt(label, initial, help string, then func(*explorer, string) bool) {
	p := &prompt{label: label, help: help, then: then}
	p.field.set(initial)
	e.open(p)
}

// ask opens one of the model's prompts. Text that is refused comes back to be mended.
func (e *explorer) ask(question *model.Prompt) {
	e.prompt(question.Label, question.Initial, question.Help, func(e *explorer, text string) bool {
		return e.act(question.Then(text)) && e.message.ink != canvas.Warning
	})
}

func (p *prompt) press(e *explorer, key tea.KeyMsg) {
	switch key.Type {
	case tea.KeyEsc:
		e.close()
	case tea.KeyEnter:
		before := append([]overlay(nil), e.overlays...)
		e.close()
		e.closePassingLists()
		if !p.then(e, p.field.text()) {
			e.overlays = before
		}
	default:
		p.field.press(key)
	}
}

func (p *prompt) wants(face canvas.Face, width int) int { return 3 + len(face.Wrap(p.help, width-2)) }

func (p *prompt) draw(c canvas.Canvas) {
	heading(c, p.label)
	c.Text(1, 1, ">", accent)
	p.field.draw(c.Sub(3, 1, c.W-4, 1))
	paragraph(c.Sub(1, 3, c.W-2, c.H), p.help, muted)
}

func (p *prompt) hints() []hint {
	return []hint{{"enter", "accept"}, {"esc", "cancel"}, {"ctrl+u", "clear"}}
}
