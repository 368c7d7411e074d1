// Package tui is the terminal UI of the uplens command.
package tui

import (
	"context"
	"fmt"
	"time"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/tview"

	"uplens/internal/report/gate"
	"uplens/internal/view/browse"
	"uplens/internal/view/ticket"
)

//go:generate go test -run TestPicturesAreCurrent -update

// Options sets up the UI.
type Options struct {
	// Gate grades the findings.
	Gate *gate.Gate
	// Endless marks an interface or a pipe, which can be followed, paused and stopped.
	Endless bool
	// Greeting stands in the status line until the first key.
	Greeting string
	// CheckOutput says why a file must not or cannot be written.
	CheckOutput func(path string) error
	// Ticket has what all tickets share: the config, the input files and the version.
	Ticket ticket.Options
}

// Run shows a session on the controlling terminal until the user quits or ctx ends.
func Run(ctx context.Context, s *browse.Session, opts Options) error {
	tcell.SetEncodingFallback(tcell.EncodingFallbackASCII)
	screen, err := tcell.NewScreen()
	if err == nil {
		err = screen.Init()
	}
	if err != nil {
		return fmt.Errorf("cannot use the terminal: %w", err)
	}
	return runOn(ctx, screen, s, opts)
}

// started keeps tview from initialising a screen again; it would drop the error.
type started struct{ tcell.Screen }

func (started) Init() error { return nil }

func runOn(ctx context.Context, screen tcell.Screen, s *browse.Session, opts Options) error {
	ctx, quit := context.WithCancel(ctx)
	u := newUI(ctx, s, opts)
	u.quit, u.repaint, u.setClipboard = quit, screen.Sync, screen.SetClipboard
	defer u.jobs.Wait()
	defer quit()

	root := tview.NewBox().SetDrawFunc(func(screen tcell.Screen, x, y, w, h int) (int, int, int, int) {
		u.draw(screen)
		return x, y, w, h
	})
	root.SetBackgroundColor(tcell.ColorDefault)
	app := tview.NewApplication().SetScreen(started{screen}).SetRoot(root, true)
	screen.EnableMouse(tcell.MouseButtonEvents)
	app.SetInputCapture(func(ev *tcell.EventKey) *tcell.EventKey {
		u.press(ev)
		return nil
	})
	app.SetMouseCapture(func(ev *tcell.EventMouse, action tview.MouseAction) (*tcell.EventMouse, tview.MouseAction) {
		if u.point(ev, action) {
			return nil, action
		}
		return ev, action
	})
	go u.poll(app, u.whole)
	return app.Run()
}

const (
	pollEvery = 40 * time.Millisecond
	// busyEvery spaces the pictures that only show progress.
	busyEvery = 200 * time.Millisecond
	// settleTime is how long pictures go on after a new report, for lists and lanes to take it up.
	settleTime = 2 * time.Second
)

// poll brings the session's news to the UI. Only it stops the application, because an update that is
// queued after that never returns.
func (u *ui) poll(app *tview.Application, d *digest) {
	defer app.Stop()
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	for {
		st := u.session.State()
		if st.Version != d.version {
			d = newDigest(&st, u.opts.Gate)
		}
		app.QueueUpdate(func() {
			if u.update(st, d) {
				app.ForceDraw()
			}
		})
		select {
		case <-ticker.C:
		case <-u.ctx.Done():
			return
		}
	}
}
