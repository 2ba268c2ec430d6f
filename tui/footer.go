package tui

import (
	"cmp"
	"fmt"
	"time"

	"github.com/riskset/riskset/tui/internal/canvas"
)

// A hint is a key and its word in the footer.
type hint struct{ key, word string }

func (e *explorer) drawFooter(c canvas.Canvas) {
	switch {
	case e.work != nil:
		c.Text(1, 0, e.progress(), canvas.Style{Ink: canvas.Accent})
	case e.top() != nil:
		drawHints(c, e.top().hints(), nil)
	case e.predicting():
		e.drawQuestion(c)
	case e.page != nil:
		var hints []hint
		offers := e.page.Offers()
		for _, group := range keyTable {
			if group.footer != nil {
				if word := group.footer(e, offers); word != "" {
					hints = append(hints, hint{cmp.Or(group.short, group.label), word})
				}
			}
		}
		drawHints(c, hints, []hint{{"?", "help"}, {"q", "quit"}})
	}
}

func (e *explorer) progress() string {
	switch share := e.session.Progress(); {
	case !e.work.isSlow():
		return "Working…"
	case share > 0 && share < 1:
		return fmt.Sprintf("Reading… %.0f%% · Esc cancels", 100*share)
	}
	return fmt.Sprintf("Working… %.1f s · Esc cancels", time.Since(e.work.began).Seconds())
}

func (e *explorer) drawQuestion(c canvas.Canvas) {
	quiz := e.page.Quiz(e.state)
	if quiz.Question == "" {
		drawHints(c.Sub(c.Text(1, 0, "The end: "+quiz.Score+".", accent)+1, 0, c.W, 1), []hint{{"enter", "close"}}, nil)
		return
	}
	x := c.Text(1, 0, "Predict "+quiz.Question+": ", accent)
	e.answer.draw(c.Sub(x, 0, c.W-x-len(quiz.Score)-2, 1))
	if x+len(quiz.Score)+10 < c.W {
		c.TextTo(c.W-1, 0, quiz.Score, muted)
	}
}

// drawHints shows as many as leave room for the last ones.
func drawHints(c canvas.Canvas, hints, last []hint) {
	size := func(h hint) int { return c.Width(h.key) + 1 + c.Width(h.word) + 2 }
	room := c.W + 1
	for _, h := range last {
		room -= size(h)
	}
	x := 1
	draw := func(h hint) { x = c.Text(c.Text(x, 0, h.key, accent)+1, 0, h.word, muted) + 2 }
	for _, h := range hints {
		if x+size(h) <= room {
			draw(h)
		}
	}
	for _, h := range last {
		draw(h)
	}
}
