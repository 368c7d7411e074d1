package tui

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gdamore/tcell/v2"

	"uplens/internal/input/capture"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
	"uplens/internal/view/browse"
)

const patience = 30 * time.Second

type cell struct {
	text  string
	style tcell.Style
}

// picture is what a screen showed.
type picture [][]cell

// where keeps the cells whose style passes, and blanks the others.
func (p picture) where(pass func(tcell.Style) bool) string {
	var text strings.Builder
	for _, row := range p {
		for _, c := range row {
			if pass(c.style) {
				text.WriteString(c.text)
			} else {
				text.WriteByte(' ')
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func (p picture) String() string { return p.where(func(tcell.Style) bool { return true }) }

func background(colour tcell.Color) func(tcell.Style) bool {
	return func(s tcell.Style) bool {
		_, bg, _ := s.Decompose()
		return bg == colour
	}
}

func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

// display is a simulated screen that keeps its last picture.
type display struct {
	tcell.SimulationScreen
	colours int

	mu   sync.Mutex
	last picture
}

func (d *display) Colors() int { return d.colours }

func (d *display) Show() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.SimulationScreen.Show()
	w, h := d.Size()
	p := make(picture, h)
	for y := range p {
		for x := 0; x < w; {
			text, style, width := d.Get(x, y)
			p[y], x = append(p[y], cell{text, style}), x+width
		}
	}
	d.last = p
}

func (d *display) SetSize(w, h int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.SimulationScreen.SetSize(w, h)
}

func (d *display) picture() picture {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.last
}

// setup is a terminal and a capture. The zero value is 80x24 in colour.
type setup struct {
	w, h    int
	charset string
	mono    bool
	config  string
	name    string
	stop    func() // makes the source endless
	verdict bool   // stay on the first view; other tests start from the overview
	early   bool   // start before the analysis is done
}

// user works the running UI.
type user struct {
	testing.TB
	*display
	session *browse.Session
	ended   chan error
	cancel  func()
}

func (s setup) sample(t testing.TB, name string) *user {
	src, err := capture.OpenContext(t.Context(), filepath.Join("..", "samples", name))
	if err != nil {
		t.Fatal(err)
	}
	s.name = name
	return s.open(t, src)
}

func (s setup) open(t testing.TB, src capture.Source) *user {
	cfg := new(config.Config)
	if s.config != "" {
		var err error
		if cfg, err = config.Parse("uplens.yaml", []byte(s.config)); err != nil {
			t.Fatal(err)
		}
	}
	session := browse.Open(src, browse.Options{Name: cmp.Or(s.name, "test.pcap"), Analysis: cfg.Analysis, Stop: s.stop, Ring: s.stop != nil})
	if s.stop == nil && !s.early {
		session.Wait(t.Context())
	}
	d := &display{SimulationScreen: tcell.NewSimulationScreen(s.charset), colours: 256}
	if s.mono {
		d.colours = 0
	}
	if err := d.Init(); err != nil {
		t.Fatal(err)
	}
	d.SetSize(cmp.Or(s.w, 80), cmp.Or(s.h, 24))
	ctx, cancel := context.WithCancel(context.Background())
	u := &user{TB: t, display: d, session: session, ended: make(chan error, 1), cancel: cancel}
	go func() {
		u.ended <- runOn(ctx, d, session, Options{Gate: gate.New(cfg, nil), Endless: s.stop != nil, CheckOutput: func(path string) error {
			if filepath.Base(path) == "input.pcap" {
				return fmt.Errorf("%s is an input", path)
			}
			return nil
		}})
		close(u.ended)
	}()
	t.Cleanup(func() {
		cancel()
		<-u.ended
		session.Close()
	})
	if u.until("a picture", func(p picture) bool { return p != nil }); s.verdict {
		return u
	}
	return u.press("1").until("the overview", func(p picture) bool {
		return strings.Contains(p[:1].where(background(tcell.Color25)), "Overview") || s.mono
	})
}

// post waits for room in the screen's queue.
func (u *user) post(ev tcell.Event) {
	u.Helper()
	for deadline := time.Now().Add(patience); u.PostEvent(ev) != nil; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			u.Fatalf("the UI takes no more events:\n%v", u.picture())
		}
	}
}

// press takes the names of keys, apart by spaces.
func (u *user) press(keys string) *user {
	for name := range strings.FieldsSeq(strings.TrimSpace(keys)) {
		ev := tcell.NewEventKey(tcell.KeyRune, []rune(name)[0], 0)
		if name == "Space" {
			ev = tcell.NewEventKey(tcell.KeyRune, ' ', 0)
		}
		for key, known := range tcell.KeyNames {
			if known == name {
				ev = tcell.NewEventKey(key, 0, 0)
			}
		}
		u.post(ev)
	}
	return u
}

func (u *user) write(text string) *user {
	for _, r := range text {
		u.post(tcell.NewEventKey(tcell.KeyRune, r, 0))
	}
	return u
}

func (u *user) until(what string, holds func(picture) bool) *user {
	u.Helper()
	for deadline := time.Now().Add(patience); !holds(u.picture()); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.Fatalf("waited in vain for %s in:\n%v", what, u.picture())
		}
	}
	return u
}

// sees waits for one picture with all the texts, in their order, but those that begin with "!" nowhere.
// Runs of space count as one.
func (u *user) sees(texts ...string) *user {
	u.Helper()
	return u.until(fmt.Sprintf("%q", texts), func(p picture) bool {
		all := squeezed(p.String())
		rest := all
		for _, text := range texts {
			var found bool
			if absent, ok := strings.CutPrefix(text, "!"); ok {
				found = !strings.Contains(all, absent)
			} else {
				_, rest, found = strings.Cut(rest, text)
			}
			if !found {
				return false
			}
		}
		return true
	})
}

// at waits for the cursor's row to have a text.
func (u *user) at(text string) *user {
	u.Helper()
	return u.until("the cursor on "+text, func(p picture) bool {
		return len(p) > 0 && strings.Contains(squeezed(p[1:].where(background(tcell.Color25))), text)
	})
}

// lit waits for the octets, the characters and the bits that are lit to be just these.
func (u *user) lit(text string) {
	u.Helper()
	u.until("the lit "+text, func(p picture) bool { return squeezed(p.where(background(tcell.Color220))) == text })
}

// mouse acts on the first place that has a text.
func (u *user) mouse(text string, buttons ...tcell.ButtonMask) *user {
	u.Helper()
	var x, y int
	u.until(text, func(p picture) bool {
		lines := strings.Split(p.String(), "\n")
		if y = slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, text) }); y >= 0 {
			x = len([]rune(lines[y][:strings.Index(lines[y], text)]))
		}
		return y >= 0
	})
	for _, b := range buttons {
		u.post(tcell.NewEventMouse(x, y, b, 0))
	}
	return u
}

func (u *user) click(text string) *user {
	u.Helper()
	return u.mouse(text, tcell.Button1, tcell.ButtonNone)
}

// toStream puts the overview's cursor on a stream, wherever it ranks.
func (u *user) toStream(id int) *user {
	u.Helper()
	row := regexp.MustCompile(fmt.Sprintf(`[┌├└/|\\]%d +\d`, id))
	const firstRow = 3 // below the tabs, the title and the columns' titles
	var y int
	u.until("the row of a stream", func(p picture) bool {
		y = slices.IndexFunc(strings.Split(p.String(), "\n"), row.MatchString)
		return y >= firstRow
	})
	return u.press("g" + strings.Repeat(" j", y-firstRow))
}

func (u *user) resize(w, h int) *user {
	u.SetSize(w, h)
	u.post(tcell.NewEventResize(w, h))
	return u.until("the new size", func(p picture) bool { return len(p) == h })
}

func (u *user) quits() {
	u.Helper()
	select {
	case err := <-u.ended:
		if err != nil {
			u.Fatal(err)
		}
	case <-time.After(patience):
		u.Fatalf("still running:\n%v", u.picture())
	}
}
