package tui

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gdamore/tcell/v2"

	"uplens/internal/report"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// binding is keys and what they do. The same list drives the keyboard, the key bar and the help.
type binding struct {
	keys        []string
	shown       string // in place of the keys
	hint        string // in the key bar; without one it is only in the help
	help        string
	alwaysShown bool        // never gives way in the key bar
	do          func(i int) // for keys[i]
}

func bind(key, hint, help string, do func()) binding {
	return binding{keys: []string{key}, hint: hint, help: help, do: func(int) { do() }}
}

// bindPair binds keys that go forward and backward by turns.
func bindPair(keys, shown, hint, help string, do func(by int)) binding {
	return binding{keys: strings.Fields(keys), shown: shown, hint: hint, help: help, do: func(i int) { do(direction(i)) }}
}

func direction(i int) int { return 1 - i%2*2 }

func (b binding) name() string { return cmp.Or(b.shown, strings.Join(b.keys, " ")) }

func (b binding) label() canvas.Line {
	return canvas.Line{canvas.Heading.Of(b.name()), canvas.Plain.Of(" " + b.hint)}
}

func keyName(ev *tcell.EventKey) string {
	switch {
	case ev.Key() != tcell.KeyRune:
		return tcell.KeyNames[ev.Key()]
	case ev.Rune() == ' ':
		return "Space"
	}
	return string(ev.Rune())
}

type scroller interface {
	Move(by int)
	Page() int
}

func moves(s scroller) []binding {
	return []binding{
		bindPair("Down Up j k", "↓ ↑ j k", "", "down and up", s.Move),
		bindPair("PgDn PgUp Ctrl-F Ctrl-B", "PgDn PgUp", "", "a page down and up; also Ctrl-F and Ctrl-B", func(by int) { s.Move(by * s.Page()) }),
		bindPair("G g End Home", "g G", "", "the first and the last; also Home and End", func(by int) { s.Move(by * canvas.Far) }),
	}
}

func findingKeys(what string, step func(by int)) binding {
	return bindPair("n N", "n/N", "finding", "the next and the previous "+what, step)
}

// keys lists what works now. Of two bindings of a key, the first counts.
func (u *ui) keys() []binding {
	if u.tooSmall() {
		return []binding{u.quitKey()}
	}
	if u.overlay != nil {
		return u.overlay.keys()
	}
	var keys []binding
	for _, b := range slices.Concat(u.liveKeys(), u.keysOfView(), u.commonKeys()) {
		if !slices.ContainsFunc(keys, func(first binding) bool { return first.keys[0] == b.keys[0] }) {
			keys = append(keys, b)
		}
	}
	return keys
}

func (u *ui) keysOfView() []binding {
	if u.nothingListed() {
		return nil
	}
	return u.view().keys()
}

func (u *ui) liveKeys() []binding {
	if !u.live() {
		return nil
	}
	hint := "pause"
	if u.paused {
		hint = "follow"
	}
	return []binding{
		bind("Space", hint, "hold the screen still, or follow again; the capture goes on", func() {
			if u.paused = !u.paused; !u.paused {
				u.packets.following, u.timeline.following = true, true
			}
		}),
	}
}

// viewKeys has the key of each of ui.views.
var viewKeys = strings.Fields("v 1 2 3 4 5 6 7 8")

func (u *ui) commonKeys() []binding {
	keys := []binding{
		{keys: viewKeys, shown: "v 1-8", help: "the verdict, and the other views", do: func(i int) { u.switchTo(u.views[i]) }},
		bind(":", "go to", "go to a frame by its number, or to a time", u.askPlace),
	}
	keys = append(append(keys, u.searchKeys()...), bind("Ctrl-L", "", "draw the screen again", u.repaint))
	if u.live() {
		keys = slices.Insert(keys, 0, bind("x", "stop", "end the capture, and stay to browse it", u.session.Stop))
	}
	if len(u.trail) > 1 {
		keys = append(keys, alwaysShown(bind("Esc", "back", "back to where you came from", u.back)))
	}
	return append(keys, alwaysShown(bind("?", "help", "this help", u.showHelp)), u.quitKey())
}

func (u *ui) quitKey() binding { return alwaysShown(bind("q", "quit", "quit; also Ctrl-C", u.leave)) }

func alwaysShown(b binding) binding {
	b.alwaysShown = true
	return b
}

func (u *ui) leave() {
	if u.running > 0 && !u.warned {
		u.warned = true
		u.showMessage("A file is still being written. q again abandons it.")
		return
	}
	u.quit()
}

// streamKeys are those of any view that is about one stream, which may be nil.
func (u *ui) streamKeys(s *report.Stream) (keys []binding) {
	if s == nil {
		return nil
	}
	if other := u.reverse(s); other != nil {
		keys = append(keys, reverseKey(func() { u.choose(other) }))
	}
	return append(keys, u.fileKeys(s)...)
}

func reverseKey(do func()) binding { return bind("r", "reverse", "the other direction", do) }

// fileKeys hand over a stream, which may be nil.
func (u *ui) fileKeys(s *report.Stream) []binding {
	if s == nil {
		return nil
	}
	const what = "the stream's packets"
	sel := browse.Selection{Streams: []report.StreamID{s.ID}}
	return append(u.ticketKeys(u.callByID(s.Call), s), u.saveKey(what, sel), u.audioKey(s), u.playKey(s), u.wiresharkKey(what, sel))
}
