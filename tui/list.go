package tui

import (
	"fmt"
	"math"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/sahilm/fuzzy"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// A list shows a menu: a checklist, a choice, or a search.
type list struct {
	menu model.Menu
	// opener makes the menu afresh after a change. It is nil for the explorer's own lists.
	opener model.Opener
	// runs holds, by item, what the explorer's own items do.
	runs    []func(*explorer)
	matches []int // the items on show
	cursor  int   // indexes matches
	query   field
}

func newList(menu model.Menu, opener model.Opener) *list {
	l := &list{opener: opener}
	l.fill(menu)
	if !menu.Checklist {
		l.cursor = max(0, slices.IndexFunc(menu.Items, func(item model.Item) bool { return item.Checked }))
	}
	return l
}

// add appends an item that acts on the explorer itself.
func (l *list) add(item model.Item, run func(*explorer)) {
	l.matches = append(l.matches, len(l.menu.Items))
	l.menu.Items, l.runs = append(l.menu.Items, item), append(l.runs, run)
}

func (l *list) fill(menu model.Menu) {
	l.menu = menu
	l.search()
	l.cursor = max(0, min(l.cursor, len(l.matches)-1))
}

// search lists labels that hold the query, then those that match it loosely, then items that hold it elsewhere.
func (l *list) search() {
	query := strings.ToLower(strings.TrimSpace(l.query.text()))
	l.matches = nil
	taken := make([]bool, len(l.menu.Items))
	take := func(wanted func(i int) bool) {
		for i := range l.menu.Items {
			if !taken[i] && wanted(i) {
				l.matches, taken[i] = append(l.matches, i), true
			}
		}
	}
	labels := make([]string, len(l.menu.Items))
	for i, item := range l.menu.Items {
		labels[i] = strings.ToLower(item.Label)
	}
	take(func(i int) bool { return query == "" || labels[i] == query })
	take(func(i int) bool { return strings.HasPrefix(labels[i], query) })
	take(func(i int) bool { return strings.Contains(labels[i], query) })
	take(func(i int) bool {
		return strings.Contains(strings.ToLower(l.menu.Items[i].Value+" "+l.menu.Items[i].Help), query)
	})
	for _, match := range fuzzy.Find(query, labels) {
		if !taken[match.Index] {
			l.matches = append(l.matches, match.Index)
		}
	}
}

func (l *list) press(e *explorer, key tea.KeyMsg) {
	name := key.String()
	if l.menu.Search && (key.Type == tea.KeyRunes || key.Type == tea.KeySpace) {
		// Until a search is begun, these keys do what they do everywhere else, unless a label starts so.
		if l.query.text() != "" || !strings.Contains("jkq"+only(l.menu.Browse, "123456789"), name) || l.startsWith(name) {
			name = ""
		}
	}
	switch name {
	case "j", "down", "tab", "ctrl+n":
		l.move(1)
	case "k", "up", "shift+tab", "ctrl+p":
		l.move(-1)
	case "pgdown":
		l.move(10)
	case "pgup":
		l.move(-10)
	case "g", "home":
		l.move(-math.MaxInt32)
	case "G", "end":
		l.move(math.MaxInt32)
	case "esc":
		e.close()
	case "q":
		e.quit()
	case " ", "enter":
		l.choose(e, name == "enter")
	default:
		if name >= "1" && name <= "9" && len(name) == 1 {
			e.overlays = nil
			e.press(key)
		} else if l.menu.Search {
			l.query.press(key)
			l.search()
			l.cursor = 0
		}
	}
}

// startsWith reports whether a letter is needed to begin a search. The picker is short enough to do without.
func (l *list) startsWith(letter string) bool {
	return !l.menu.Browse && slices.ContainsFunc(l.menu.Items, func(item model.Item) bool { return strings.HasPrefix(strings.ToLower(item.Label), letter) })
}

func (l *list) move(by int) { l.cursor = max(0, min(l.cursor+by, len(l.matches)-1)) }

func (l *list) choose(e *explorer, byEnter bool) {
	if len(l.matches) == 0 {
		return
	}
	index := l.matches[l.cursor]
	switch item := l.menu.Items[index]; {
	case index < len(l.runs) && l.runs[index] != nil:
		e.closePassingLists()
		l.runs[index](e)
	case item.Open != nil:
		e.openMenu(item.Open)
	case item.Ask != nil:
		e.ask(item.Ask)
	case item.Do == nil:
	case l.menu.Checklist && byEnter:
		e.close()
	default:
		e.closePassingLists()
		e.act(item.Do)
	}
}

// closePassingLists closes the lists that led to a choice, down to one that stays open.
func (e *explorer) closePassingLists() {
	for {
		l, ok := e.top().(*list)
		if !ok || l.menu.Stays || l.menu.Checklist {
			return
		}
		e.close()
	}
}

const (
	mostListRows = 12
	// sideHelpFrom is the width from which help stands beside the list.
	sideHelpFrom = 70
)

func (l *list) wants(canvas.Face, int) int {
	if l.menu.Search {
		return math.MaxInt32
	}
	return 1 + min(mostListRows, max(len(l.menu.Items), 4))
}

func (l *list) draw(c canvas.Canvas) {
	title := l.menu.Title
	body := c.Rows(1, c.H)
	help := body.Sub(0, 0, 0, 0)
	labels, values := l.widths(c.Face)
	switch hasHelp := slices.ContainsFunc(l.menu.Items, func(item model.Item) bool { return item.Help != "" }); {
	case l.menu.Search:
		body.Text(1, 0, "find:", muted)
		l.query.draw(body.Sub(7, 0, c.W-8, 1))
		if body = body.Rows(1, body.H); hasHelp && body.H > 9 {
			body.Rule(body.H - 5)
			body, help = body.Rows(0, body.H-5), body.Sub(1, body.H-4, c.W-2, 4)
		}
	case hasHelp && c.W >= sideHelpFrom && labels+values+10 <= c.W-28:
		width := max(labels+values+10, c.W*2/5)
		body.Divide(width)
		body, help = body.Sub(0, 0, width, body.H), body.Sub(width+2, 0, c.W-width-3, body.H)
	case hasHelp && body.H > 4:
		rows := min(2, body.H-4)
		body, help = body.Rows(0, body.H-rows), body.Sub(1, body.H-rows, c.W-2, rows)
	}
	if len(l.matches) > body.H {
		title += fmt.Sprintf(" · %d of %d", l.cursor+1, len(l.matches))
	}
	heading(c, title)
	if len(l.matches) == 0 {
		body.Text(3, 0, "Nothing matches.", muted)
		return
	}
	first := max(0, min(l.cursor-body.H/2, len(l.matches)-body.H))
	for y := 0; y < body.H && first+y < len(l.matches); y++ {
		l.drawItem(body.Rows(y, 1), l.menu.Items[l.matches[first+y]], first+y == l.cursor, min(labels, max(body.W/2, body.W-values-10)))
	}
	paragraph(help, l.menu.Items[l.matches[l.cursor]].Help, canvas.Style{})
}

func (l *list) widths(face canvas.Face) (labels, values int) {
	for _, item := range l.menu.Items {
		labels, values = max(labels, face.Width(item.Label)), max(values, face.Width(item.Value))
	}
	return labels, values
}

func (l *list) drawItem(c canvas.Canvas, item model.Item, current bool, labelWidth int) {
	style := canvas.Style{Bold: current}
	if item.Colour > 0 {
		style.Ink = canvas.GroupInk(item.Colour - 1)
	}
	if current {
		c.Put(1, 0, c.Pick('▶', '>'), accent)
	}
	x := 3
	if l.menu.Checklist {
		if item.Do != nil {
			c.Text(x, 0, "["+only(item.Checked, "x")+only(!item.Checked, " ")+"]", style)
		}
		x += 4
	}
	if item.Value == "" {
		labelWidth = c.W
	}
	c.Text(x, 0, c.Fit(item.Label, labelWidth), style)
	c.Sub(0, 0, c.W-1, 1).Text(x+labelWidth+2, 0, item.Value, muted)
}

func (l *list) hints() []hint {
	switch {
	case l.menu.Checklist:
		return []hint{{"j/k", "move"}, {"space", "toggle"}, {"enter", "close"}, {"q", "quit"}}
	case l.menu.Browse:
		return []hint{{"j/k", "move"}, {"a-z", "find"}, {"enter", "open"}, {"esc", "close"}, {"q", "quit"}}
	case l.menu.Search:
		return []hint{{"↓/↑", "move"}, {"a-z", "find"}, {"enter", "choose"}, {"esc", "close"}}
	case l.menu.Stays:
		return []hint{{"j/k", "move"}, {"enter", "change"}, {"esc", "close"}, {"q", "quit"}}
	}
	return []hint{{"j/k", "move"}, {"enter", "choose"}, {"esc", "close"}, {"q", "quit"}}
}

func (e *explorer) openPalette() {
	l := newList(model.Menu{Title: "Commands", Search: true}, nil)
	for _, section := range sections {
		for _, group := range keyTable {
			for _, b := range group.bindings {
				if group.section == section {
					l.add(model.Item{Label: b.name, Value: keyLabel(b)}, b.run)
				}
			}
		}
	}
	for _, item := range e.page.PaletteItems(e.state) {
		l.add(item, nil)
	}
	e.open(l)
}

func keyLabel(b binding) string {
	switch {
	case len(b.keys) == 0:
		return ""
	case b.keys[0] == " ":
		return "space"
	}
	return b.keys[0]
}
