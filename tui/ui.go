package tui

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/tview"

	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// view is one of the screens behind the tabs.
type view interface {
	title() string
	draw(c canvas.Canvas)
	// keys lists what works now, the most useful first.
	keys() []binding
}

// overlay lies over the view, and takes all the keys.
type overlay interface {
	draw(body, status canvas.Canvas)
	keys() []binding
}

// visit is a view on the way back, with the subject that it was left at.
type visit struct {
	view view
	left subject
}

// ui is all that is on the screen. But for session, opts and ctx, only the event loop touches it.
type ui struct {
	ctx           context.Context
	session       *browse.Session
	opts          Options
	quit, repaint func()
	setClipboard  func([]byte)

	state   browse.State
	whole   *digest
	*digest // whole, as arranged
	arrangement
	paused bool
	subject

	verdict  *verdictView
	path     *pathView
	details  *streamView
	overview *overview
	findings *findingsView
	timeline *timelineView
	packets  *packetsView
	callList *callsView
	nodeList *nodesView
	views    []view
	trail    []visit // the way back; the last is on screen
	overlay  overlay
	message  canvas.Span
	filters  []string
	lanes    lanePool

	jobs        sync.WaitGroup
	running     int         // jobs
	results     chan func() // for the event loop to run
	stopPlaying func()      // nil while nothing plays
	warned      bool        // that quitting would abandon a job

	picture canvas.Canvas
	// drawn is the time of the last picture, and changed that of the session's last news.
	drawn, changed time.Time
	waiting        bool // the last picture showed unfinished work
}

func newUI(ctx context.Context, s *browse.Session, opts Options) *ui {
	u := &ui{ctx: ctx, session: s, opts: opts, state: s.State(), results: make(chan func()), message: canvas.Plain.Of(opts.Greeting)}
	u.whole, u.lanes.session = newDigest(&u.state, opts.Gate), s
	u.rearrange()
	u.overview, u.findings, u.timeline, u.packets = newOverview(u), newFindingsView(u), newTimelineView(u), newPacketsView(u)
	u.verdict, u.path, u.details = newVerdictView(u), newPathView(u), newStreamView(u)
	u.callList, u.nodeList = newCallsView(u), newNodesView(u)
	u.views = []view{u.verdict, u.overview, u.findings, u.timeline, u.packets, u.details, u.callList, u.path, u.nodeList}
	u.trail = []visit{{view: u.verdict}}
	return u
}

// update takes the session's news, and reports whether they call for a new picture.
func (u *ui) update(st browse.State, d *digest) bool {
	if st.Version != u.state.Version || st.Read != u.state.Read {
		u.changed = time.Now()
	}
	ended := st.Done != u.state.Done
	if u.state = st; st.Done {
		u.paused = false
	}
	outdated := !u.paused && d != u.whole
	busy := outdated || u.waiting || u.drawn.Sub(u.changed) < settleTime
	redraw := ended || busy && time.Since(u.drawn) >= busyEvery
	select {
	case take := <-u.results:
		take()
		redraw = true
	default:
	}
	// Keys and clicks act on the rows as drawn, so a new report waits for its picture.
	if outdated && redraw {
		u.whole = d
		u.rearrange()
	}
	return redraw
}

// background runs a job, whose result goes to the status line.
func (u *ui) background(doing string, job func() (done string, err error)) {
	u.running++
	u.showMessage(doing + "…")
	u.jobs.Go(func() {
		done, err := job()
		u.finish(done, err, func() { u.running-- })
	})
}

// finish hands the result of a job to the event loop, which calls then.
func (u *ui) finish(done string, err error, then func()) {
	result := canvas.Good.Of(done)
	if err != nil {
		result = canvas.Grave.Of(err.Error())
	}
	take := func() {
		u.message = result
		then()
	}
	select {
	case u.results <- take:
	case <-u.ctx.Done():
	}
}

func (u *ui) showMessage(text string) { u.message = canvas.Strong.Of(text) }

func (u *ui) showError(err error) { u.message = canvas.Grave.Of(err.Error()) }

func (u *ui) view() view { return u.trail[len(u.trail)-1].view }

// switchTo goes to a view by its tab, and takes the chosen call along.
func (u *ui) switchTo(v view) {
	chosen := u.subject != subject{}
	if chosen && v != u.view() {
		switch v {
		case u.packets:
			u.packets.bring(u.call())
		case u.findings:
			u.findings.bring()
		}
	}
	u.show(v)
}

// show goes to a view. Esc comes back, and never in a circle.
func (u *ui) show(v view) {
	untouched := u.view() == u.verdict && u.subject == subject{}
	if untouched && v != u.verdict && v != u.overview {
		u.verdict.heard.Picked() // the other views start from the first sentence
	}
	u.trail[len(u.trail)-1].left = u.subject
	if i := slices.IndexFunc(u.trail, func(past visit) bool { return past.view == v }); i >= 0 {
		u.trail = u.trail[:i]
	}
	if u.trail = append(u.trail, visit{view: v}); v != u.overview && v != u.verdict {
		u.choose(u.stream()) // which stream is the worst may change
	}
}

func (u *ui) back() {
	u.trail = u.trail[:len(u.trail)-1]
	u.subject = u.trail[len(u.trail)-1].left
}

// live reports whether packets still come as they are captured.
func (u *ui) live() bool { return u.opts.Endless && !u.state.Done }

func (u *ui) press(ev *tcell.EventKey) {
	name := keyName(ev)
	if name == "Ctrl-C" {
		u.quit()
		return
	}
	u.message, u.warned = canvas.Span{}, u.warned && name == "q"
	for _, b := range u.keys() {
		if i := slices.Index(b.keys, name); i >= 0 {
			b.do(i)
			return
		}
	}
	if p, ok := u.overlay.(*prompt); ok && !u.tooSmall() {
		p.edit(ev)
	}
}

// point reports whether the action is one that the UI knows.
func (u *ui) point(ev *tcell.EventMouse, action tview.MouseAction) bool {
	var m canvas.Mouse
	switch action {
	case tview.MouseScrollUp:
		m.Wheel = -1
	case tview.MouseScrollDown:
		m.Wheel = 1
	case tview.MouseLeftClick, tview.MouseLeftDoubleClick:
		m.Double = action == tview.MouseLeftDoubleClick
	default:
		return false
	}
	m.X, m.Y = ev.Position()
	u.message = canvas.Span{}
	u.picture.Deliver(m)
	return true
}
