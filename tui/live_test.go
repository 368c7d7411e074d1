package tui

import (
	"io"
	"sync"
	"testing"
	"time"

	"github.com/gdamore/tcell/v2"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
)

// wire is a source whose packets come as a test lets them.
type wire struct {
	capture.Source
	allowed chan struct{}
	stopped chan struct{}
	stop    func()
	dropped uint64
}

func newWire(c *synth.Capture, dropped uint64) *wire {
	w := &wire{Source: c.Source(), allowed: make(chan struct{}, len(c.Packets)+1), stopped: make(chan struct{}), dropped: dropped}
	w.stop = sync.OnceFunc(func() { close(w.stopped) })
	return w
}

func (w *wire) allow(packets int) {
	for range packets {
		w.allowed <- struct{}{}
	}
}

func (w *wire) Ready() bool { return len(w.allowed) > 0 }

func (w *wire) Next(p *capture.Packet) error {
	select {
	case <-w.allowed:
		return w.Source.Next(p)
	case <-w.stopped:
		return io.EOF
	}
}

func (w *wire) Summary() capture.Summary { return capture.Summary{Dropped: w.dropped} }

func TestALiveCaptureIsFollowedPausedAndStopped(t *testing.T) {
	t.Parallel()
	c := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 500, NoDTX: true, OneWay: true})
	c.AB.At(250).Timestamp -= 800
	w := newWire(c, 3)
	u := setup{stop: w.stop, name: "eth0"}.open(t, w).sees("No voice stream yet", "Listening", "LIVE eth0", "3 dropped in capture")
	w.allow(140)
	u.sees("1 stream", "pcma", "140 packets").press("4").sees("Frame 140")
	w.allow(10)
	u.sees("Frame 150").press("k").sees("G follows", "Frame 149")
	w.allow(10)
	u.sees("160 packets", "Frame 149").press("G").sees("Frame 160", "!G follows")

	u.press("Space").sees("PAUSED", "Space follow")
	w.allow(200)
	u.sees("Frame 160", "PAUSED eth0 360 packets").press("1").sees("pcma", "!rtp.timestamp-step")
	u.press("Space").sees("rtp.timestamp-step", "LIVE").press("3").sees("frame 353: speech") // as of the last tick
	w.allow(40)
	u.sees("frame 393: speech").press("x").sees("ENDED", "!pause").press("4").sees("Frame 400")
}

func TestKeysWorkWhileTheCaptureIsStillRead(t *testing.T) {
	t.Parallel()
	all := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 500, NoDTX: true})
	w := newWire(all, 0)
	u := setup{early: true}.open(t, w)
	t.Cleanup(w.stop)
	u.sees("No voice stream yet", "reading")
	w.allow(400)
	u.sees("2 streams", "reading").press("4 j").sees("Frame 2 ")
	w.allow(len(all.Packets) - 400 + 1) // and the end
	u.sees("Frame 2 ", "!reading")
}

func TestKeysActOnTheReportThatIsDrawn(t *testing.T) {
	t.Parallel()
	first, next := setup{}.sample(t, "mgw-iu-amr.pcap"), setup{}.sample(t, "aoip-clean.pcap")
	u := newUI(t.Context(), first.session, Options{Gate: gate.New(new(config.Config), nil)})
	screen := tcell.NewSimulationScreen("")
	if err := screen.Init(); err != nil {
		t.Fatal(err)
	}
	defer screen.Fini()
	u.show(u.path)
	u.draw(screen)
	drawn := len(u.path.rows)

	news := next.session.State()
	shorter := newDigest(&news, u.opts.Gate)
	u.drawn = time.Now().Add(time.Hour) // no picture is due
	u.update(news, shorter)
	if u.press(tcell.NewEventKey(tcell.KeyEnd, 0, 0)); u.path.list.At != drawn-1 {
		t.Errorf("the cursor is on row %d of the %d drawn, want the last", u.path.list.At, drawn)
	}

	u.drawn = time.Time{}
	if !u.update(news, shorter) {
		t.Fatal("the new report calls for no picture")
	}
	if u.draw(screen); len(u.path.rows) >= drawn {
		t.Errorf("the new picture has %d rows, want fewer than %d", len(u.path.rows), drawn)
	}
}

func TestTheVerdictFollowsALiveCapture(t *testing.T) {
	t.Parallel()
	c := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 1000, NoDTX: true})
	c.BA.At(250).Lost = true
	w := newWire(c, 0)
	u := setup{stop: w.stop, verdict: true}.open(t, w).sees("No voice stream yet")
	w.allow(400)
	u.sees("2 clear", "No findings so far").press("j").at("clear 192.0.2.2")
	w.allow(1500)
	u.sees("›damaged 192.0.2.2", "clear 192.0.2.1", "rtp.sequence-gap", "LIVE") // the cursor has moved up with its direction
	u.press("Enter").sees("origin 192.0.2.2 192.0.2.1").at("rtp.sequence-gap")
}
