package tui

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode"

	"github.com/gdamore/tcell/v2"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

// tour gives, for each view of mgw-iu-amr.pcap, its key and a text that shows it to be ready.
var tour = [][2]string{{"v", "8 causes"}, {"7", "origin"}, {"2", "by cause"}, {"3", "SID_UPDATE"}, {"4", "Bytes"}, {"5", "Time in each mode"}, {"6", "CRCX"}, {"8", "Faults"}, {"1", "5 streams"}, {"?", "Everywhere"}}

func TestWithoutUnicodeOrColour(t *testing.T) {
	t.Parallel()
	u := setup{charset: "US-ASCII", mono: true}.sample(t, "mgw-iu-amr.pcap")
	for _, stop := range tour {
		p := u.press(stop[0]).sees(stop[1]).picture()
		text := strings.Replace(p.String(), "? ", "", 2) // the key of the help
		if strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII || r == '?' }) {
			t.Errorf("a glyph has no stand-in:\n%v", p)
		}
		if coloured := p.where(func(s tcell.Style) bool {
			fg, bg, _ := s.Decompose()
			return fg.Valid() || bg.Valid()
		}); squeezed(coloured) != "" {
			t.Errorf("in colour:\n%s", coloured)
		}
	}
	u.press("Esc 3").sees("7 12.2 4 7.4 2 5.9 0 4.75 b bad")
	u.press("1").toStream(4).press("Enter j Enter").sees("> - 0... .... = Marker", "002b 0111 0000 ^")
}

func TestTextFromPacketsStaysText(t *testing.T) {
	t.Parallel()
	c := synth.New(synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP, Slots: 20})
	for _, p := range c.Signalling {
		p.Message.Head = strings.Replace(p.Message.Head, "Call-ID: ", "Call-ID: [red::b]\x1b[2J\u202e", 1)
	}
	u := setup{w: 200, h: 60, name: "[blue]\a.pcap"}.open(t, c.Source()).sees(`[blue]\x07.pcap`)
	u.press("6").sees(`[red::b]\x1b[2J\u202e`).press("4").sees("Session Initiation Protocol", `[red::b]\x1b[2J\u202e`)
	u.press("/").write(`"[red]"`).sees(`Filter "[red]"`)
}

func TestHelpListsTheKeysOfTheView(t *testing.T) {
	t.Parallel()
	u, _, _ := setup{}.twoLegs(t)
	u.press("3").sees("+/- zoom", "? help q quit").press("?").sees("Timeline", "+/- zoom in and out")
	u.press("G").sees("q quit", "Hold Shift").press("q").sees("Jitter of").press("Ctrl-L Ctrl-C").quits()
}

func TestTheMouse(t *testing.T) {
	t.Parallel()
	u, first, _ := setup{}.twoLegs(t)
	u.mouse("pcma", tcell.WheelDown).at("└2").mouse("1 error", tcell.Button1, tcell.ButtonNone, tcell.Button1, tcell.ButtonNone)
	u.sees("Stream 3").click("Findings").sees("Findings by cause").press("G").at("error stream 3")
	u.click("show the bits").sees("Frame " + first).click("Padding").at("Padding")
}

func TestTheEndOfTheContextEndsTheUI(t *testing.T) {
	t.Parallel()
	u, _, _ := setup{}.twoLegs(t)
	u.cancel()
	u.quits()
}

func TestAWindowThatIsTooSmallTakesOnlyQuit(t *testing.T) {
	t.Parallel()
	u := setup{verdict: true}.sample(t, "mgw-iu-amr.pcap").press("Enter").sees("Path 1 of 2")
	u.resize(20, 5).sees("too small").press("] G : q").quits() // G would go past the rows of the second path
}

func TestRandomKeysAtAnySizeDoNoHarm(t *testing.T) {
	t.Parallel()
	keys := strings.Fields("v 1 2 3 3 4 4 5 6 7 8 c d m M y o Enter Enter Enter Esc Esc Tab Backtab j j j k h l g G PgDn PgUp n n N r a o O f p [ ] + + - 0 / : ? Space")
	for i, name := range []string{"mgw-iu-amr-rate.pcap", "aoip-mux.pcap", "gst-dtmf.pcap", "mgw-iu-amr-noack.pcap"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(1, uint64(i)))
			u := setup{early: true}.sample(t, name)
			for range 10 {
				u.resize(36+random.IntN(130), 10+random.IntN(30))
				for range 25 {
					u.press(keys[random.IntN(len(keys))])
					if w, h := u.Size(); random.IntN(8) == 0 {
						x, y := random.IntN(w), random.IntN(h-1) // not on the key bar, which saves and quits
						u.post(tcell.NewEventMouse(x, y, tcell.Button1<<(8*random.IntN(2)), 0))
						u.post(tcell.NewEventMouse(x, y, tcell.ButtonNone, 0))
					}
				}
				u.press("Esc")
			}
			u.resize(20, 5).sees("too small").resize(80, 24).press("Esc 1").sees("Source")
		})
	}
}
