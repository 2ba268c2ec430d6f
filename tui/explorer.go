package tui

import (
	"io"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// explorer is the Bubble Tea model.
type explorer struct {
	session       *model.Session
	face          canvas.Face
	terminal      io.Writer
	width, height int
	mouse         bool

	state   model.State
	page    *model.Page // nil until the first is ready
	history model.History
	// patience is how long a key waits for its result before progress is shown.
	patience time.Duration
	work     *work
	// held are keys that wait for the screen or list at which they are aimed.
	held []tea.KeyMsg

	overlays []overlay
	answer   field // the learner's prediction
	message  message
	playing  int // the number of the run of play, or 0
	plays    int
	// tableTop is the first row on show. It moves only when the cursor leaves the pane, so that a step redraws little.
	tableTop int
	// lessonTop is the first line of the lesson's text on show.
	lessonTop, lessonHidden int

	commands []tea.Cmd
	frame    string // empty when it must be drawn again
}

// A message stands above the footer until the next key.
type message struct {
	text string
	ink  canvas.Ink
}

// An overlay takes the keys while it is open.
type overlay interface {
	press(e *explorer, key tea.KeyMsg)
	// wants is the height that it needs at a width.
	wants(face canvas.Face, width int) int
	draw(c canvas.Canvas)
	hints() []hint
}

const keyPatience = 10 * time.Millisecond

func newExplorer(session *model.Session, face canvas.Face) *explorer {
	return &explorer{session: session, face: face, patience: keyPatience}
}

func (e *explorer) start(state model.State, patience time.Duration) {
	usual := e.patience
	e.state, e.patience = state, max(patience, usual)
	e.show(state, false)
	e.patience = usual
}

func (e *explorer) Init() tea.Cmd {
	if e.mouse {
		e.do(tea.EnableMouseCellMotion)
	}
	return e.flush()
}

func (e *explorer) do(command tea.Cmd) { e.commands = append(e.commands, command) }

func (e *explorer) flush() tea.Cmd {
	commands := e.commands
	e.commands = nil
	return tea.Batch(commands...)
}

func (e *explorer) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	e.frame = ""
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		e.width, e.height = msg.Width, msg.Height
	case tea.KeyMsg:
		for _, key := range separate(msg) {
			e.press(key)
		}
	case tea.MouseMsg:
		e.wheel(msg)
	case finished:
		e.finish(msg)
	case progressTick:
		if msg.work == e.work {
			e.do(e.work.tick())
		}
	case playTick:
		e.playOn(int(msg))
	}
	return e, e.flush()
}

// separate undoes the merging of keys that arrive together: jjj is three keys, and Alt+x is Esc and then x.
func separate(msg tea.KeyMsg) []tea.KeyMsg {
	var keys []tea.KeyMsg
	if msg.Alt {
		keys, msg.Alt = append(keys, tea.KeyMsg{Type: tea.KeyEsc}), false
	}
	if msg.Type != tea.KeyRunes || msg.Paste {
		return append(keys, msg)
	}
	for _, r := range msg.Runes {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
	}
	return keys
}

func (e *explorer) wheel(msg tea.MouseMsg) {
	switch msg.Button {
	case tea.MouseButtonWheelDown:
		e.press(tea.KeyMsg{Type: tea.KeyDown})
	case tea.MouseButtonWheelUp:
		e.press(tea.KeyMsg{Type: tea.KeyUp})
	}
}

func (e *explorer) press(key tea.KeyMsg) {
	e.message = message{}
	b := boundTo(key)
	switch top := e.top(); {
	case key.Type == tea.KeyCtrlC || key.Type == tea.KeyCtrlZ:
		b.run(e)
	case key.Type == tea.KeyEsc && e.work != nil && e.work.isSlow():
		e.cancel()
	case e.work != nil && e.work.holdsKeys && (b == nil || !b.atOnce || !e.work.isSlow() || e.page == nil && key.String() != "q"):
		e.held = append(e.held, key)
	case e.work != nil && e.work.holdsKeys:
		e.held, e.overlays = nil, nil // they were meant for the screen that is now given up
		b.run(e)
	case top != nil:
		top.press(e, key)
	case e.predicting():
		e.predict(key)
	case b != nil:
		if key.Type != tea.KeySpace {
			e.playing = 0
		}
		b.run(e)
	case !key.Paste:
		e.tell(canvas.Muted, "That key does nothing here; ? lists the keys.")
	}
}

func (e *explorer) top() overlay {
	if len(e.overlays) == 0 {
		return nil
	}
	return e.overlays[len(e.overlays)-1]
}

func (e *explorer) open(o overlay) { e.overlays, e.playing = append(e.overlays, o), 0 }

func (e *explorer) close() { e.overlays = e.overlays[:max(0, len(e.overlays)-1)] }

func (e *explorer) tell(ink canvas.Ink, text string) { e.message = message{text, ink} }

func (e *explorer) fail(err error) { e.tell(canvas.Warning, model.Sentence(err.Error())) }

// act applies an action to the newest state, which may still be waiting for its page.
func (e *explorer) act(action model.Action) bool {
	if e.page == nil {
		return false
	}
	next, err := e.newest().Apply(action, e.page)
	if err != nil {
		e.fail(err)
		return false
	}
	if e.work != nil && e.work.state != nil && next.SamePage(*e.work.state) {
		// The page being made serves this state too. Meanwhile the old one follows the key.
		e.work.state = &next
		if shown, err := e.state.Apply(action, e.page); err == nil && shown.SamePage(e.state) {
			e.state = shown
		}
		return true
	}
	e.show(next, true)
	return true
}

type playTick int

func (e *explorer) togglePlay() {
	if e.playing != 0 {
		e.playing = 0
		return
	}
	if e.page.Cursor(e.state) == e.page.Rows()-1 {
		e.act(model.Move(-e.page.Rows()))
	} else if !e.act(model.Move(1)) {
		return
	}
	e.plays++
	e.playing = e.plays
	e.awaitPlay()
}

func (e *explorer) awaitPlay() {
	// A short table plays at reading speed, and a long one in about half a minute.
	pause := min(1200*time.Millisecond, max(60*time.Millisecond, 25*time.Second/time.Duration(max(1, e.page.Rows()))))
	run := e.playing
	e.do(tea.Tick(pause, func(time.Time) tea.Msg { return playTick(run) }))
}

func (e *explorer) playOn(run int) {
	if run != e.playing {
		return
	}
	if !e.act(model.Move(1+e.page.Rows()/500)) || e.page.Cursor(e.state) == e.page.Rows()-1 {
		e.playing = 0
		return
	}
	e.awaitPlay()
}

func (e *explorer) predicting() bool { return e.page != nil && e.page.Predicting(e.state) }

func (e *explorer) predict(key tea.KeyMsg) {
	quiz := e.page.Quiz(e.state)
	switch name := key.String(); {
	case name == "esc" || name == "p" || name == "enter" && quiz.Question == "":
		e.act(model.TogglePredict)
		e.answer.set("")
		e.tell(canvas.Accent, "Your score: "+quiz.Score+".")
	case name == "enter":
		if e.act(model.Answer(e.answer.text())) {
			e.answer.set("")
		}
	case name == "q" || name == "?":
		boundTo(key).run(e)
	default:
		e.answer.press(key)
	}
}
