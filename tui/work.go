package tui

import (
	"context"
	"fmt"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// work is the one slow thing under way. Newer work cancels it, and its result is then dropped.
type work struct {
	// state is the state whose page is being made, if one is.
	state *model.State
	// holdsKeys is set when the result changes what keys mean.
	holdsKeys bool
	// thenOpen is a list that was asked for meanwhile.
	thenOpen model.Opener
	began    time.Time
	cancel   context.CancelFunc
}

// An outcome puts a result in place. It runs in the explorer's own goroutine.
type outcome func(e *explorer, done *work)

type finished struct {
	work    *work
	outcome outcome
}

type progressTick struct{ work *work }

// noticeable is how long work runs before it is shown, and can be cancelled.
const noticeable = 150 * time.Millisecond

func (w *work) isSlow() bool { return time.Since(w.began) >= noticeable }

func (w *work) tick() tea.Cmd {
	return tea.Tick(noticeable, func(time.Time) tea.Msg { return progressTick{w} })
}

// begin runs a task in the background. One that ends within a frame is taken at once, so the screen does not flicker.
func (e *explorer) begin(w *work, task func(context.Context) outcome) {
	e.stopWork()
	ctx, cancel := context.WithCancel(context.Background())
	w.began, w.cancel, e.work = time.Now(), cancel, w
	result := make(chan finished, 1)
	go func() {
		defer func() {
			// A panic here would leave the terminal raw, and lose the user's view.
			if fault := recover(); fault != nil {
				result <- finished{w, func(e *explorer, _ *work) {
					e.fail(fmt.Errorf("riskset has a fault here (panic: %v); please report it", fault))
				}}
			}
		}()
		result <- finished{w, task(ctx)}
	}()
	select {
	case done := <-result:
		e.finish(done)
	case <-time.After(e.patience):
		e.do(func() tea.Msg { return <-result })
		e.do(w.tick())
	}
}

func (e *explorer) finish(done finished) {
	if done.work != e.work {
		return
	}
	e.work = nil // its context lives on, in the page's lazy parts
	done.outcome(e, done.work)
	if done.work.thenOpen != nil && e.top() == nil {
		e.openMenu(done.work.thenOpen)
	}
	held := e.held
	e.held = nil
	for _, key := range held {
		e.press(key)
	}
}

func (e *explorer) stopWork() {
	if e.work != nil {
		e.work.cancel()
		e.work = nil
	}
}

func (e *explorer) cancel() {
	e.stopWork()
	e.held = nil
	if e.page == nil {
		e.show(model.State{}, false)
	}
	e.tell(canvas.Muted, "Cancelled.")
}

func (e *explorer) newest() model.State {
	if e.work != nil && e.work.state != nil {
		return *e.work.state
	}
	return e.state
}

// show turns to a state, making its page if need be. A change that fails is taken back.
func (e *explorer) show(next model.State, record bool) {
	if e.page != nil && next.SamePage(e.state) {
		if e.work != nil && e.work.state != nil {
			e.stopWork()
		}
		e.adopt(next, e.page, record)
		return
	}
	var opener model.Opener
	list, _ := e.top().(*list)
	if list != nil {
		opener = list.opener
	}
	session, last := e.session, e.page
	e.begin(&work{state: &next, holdsKeys: last == nil || !next.SameScreen(e.state)}, func(ctx context.Context) outcome {
		page := session.Page(ctx, next)
		if record && last != nil && !page.Replaces(last) {
			return func(e *explorer, _ *work) { e.fail(page.Err()) }
		}
		var menu model.Menu
		var err error
		if opener != nil {
			menu, err = session.Menu(ctx, next, page, opener)
		}
		return func(e *explorer, done *work) {
			if opener != nil && e.top() == list {
				if list.fill(menu); err != nil {
					e.close()
				}
			}
			e.adopt(*done.state, page, record)
		}
	})
}

func (e *explorer) adopt(state model.State, page *model.Page, record bool) {
	if record {
		e.history.Record(e.state, state)
	}
	isNew := page != e.page
	if isNew && (e.page == nil || page.Lesson == nil || e.page.Lesson == nil || page.Lesson.Heading != e.page.Lesson.Heading) {
		e.lessonTop = 0
	}
	e.state, e.page = state, page
	switch {
	case !isNew || len(e.overlays) > 0:
	case state.IsBlank():
		e.openMenu(model.OpenMenu)
	case page.Asks():
		e.openMenu(model.ChoicesMenu)
	}
}

// openMenu opens one of the model's lists, or says why there is none.
func (e *explorer) openMenu(opener model.Opener) {
	session, state, page := e.session, e.newest(), e.page
	if page == nil {
		return
	}
	if e.work != nil && e.work.state != nil {
		// The list is about the page on its way, so it waits for that.
		e.work.holdsKeys, e.work.thenOpen = true, opener
		return
	}
	e.begin(&work{holdsKeys: true}, func(ctx context.Context) outcome {
		menu, err := session.Menu(ctx, state, page, opener)
		return func(e *explorer, _ *work) {
			switch {
			case err != nil:
				e.fail(err)
			case menu.Ask != nil:
				e.ask(menu.Ask)
			default:
				e.open(newList(menu, opener))
			}
		}
	})
}

func (e *explorer) travel(step func(*model.History, model.State) (model.State, error)) {
	if e.work != nil && e.work.state != nil {
		e.cancel()
		return
	}
	state, err := step(&e.history, e.state)
	if err != nil {
		e.fail(err)
		return
	}
	e.show(state, false)
}
