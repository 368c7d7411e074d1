package tui

import (
	"testing"

	"github.com/gdamore/tcell/v2"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

// scripted has a frame of each kind in stream 1, and a CMR in stream 2.
func scripted() *synth.Capture {
	c := synth.New(synth.Leg{
		Format: dissect.AMRBE, Script: "7777 4444 2222 00x0 F..U.......U.... 0000 0000", Back: synth.Talk(7, 40),
		Requests: []synth.Request{{At: 20, Mode: 0}},
	})
	c.AB.At(5).Lost, c.AB.At(32).Marker = true, false
	return c
}

func TestTheTimelineShowsEachFrame(t *testing.T) {
	t.Parallel()
	u := setup{h: 40}.open(t, scripted().Source()).press("3").sees("Stream 1", "Stream 2", "!reading")
	u.sees("Jitter of stream 1", "u SID_UPDATE f SID_FIRST █ 12.2 ▅ 7.4 ▃ 5.9 ▁ 4.75 ░ bad x lost", "M marker", "C new CMR", "E error")
	u.press("+").sees("5.0 ms a column").press("- - -").sees("10.3 ms a column", "██", "▅x", "x▅", "▃▁", "░▁", "f u", "u ▁")
	u.press("g + +").sees("2.5 ms a column", "█ 12.2 █ 12.2 █ 12.2 █ 12.2 ▅ 7.4 x lost ▅ 7.4", "0.000 s frame 1: speech 12.2, marker")
	u.press("l l l Right l").sees("0.100 s lost, before frame").press("h").sees("0.080 s", "speech 7.4")
	u.press("n").sees("0.120 s", "warning rtp.sequence-gap").press("n").sees("0.280 s", "speech 4.75, marked bad")
	u.press("n").sees("0.640 s", "error rtp.marker-missing").press("n").sees("No further finding.")
	u.press("Enter").at("Marker").sees("!searching").press("[ Esc").sees("0.540 s", "SID_UPDATE") // the cursor follows the packets
	u.press("j").sees("›Stream 2", "CMR 4.75").press("r").sees("›Stream 1")
	u.press("G").sees("0.807 s nothing arrived").press("PgUp").sees("0.612 s").press("0").sees("10.3 ms a column")
	u.mouse("░", tcell.WheelUp).sees("5.0 ms a column", "marked bad")
}

func TestTheTimelineAlignsTheLegsOfAGateway(t *testing.T) {
	t.Parallel()
	u := setup{}.sample(t, "mgw-iu-amr-rate.pcap").toStream(4).press("3")
	u.sees("Stream 1", "iuup-amr", "›Stream 4", "amr-oa", "Stream 3", "amr-oa", "Stream 5", "iuup-amr", "!reading", "bad")
	u.resize(120, 40).sees("R Rate Control").press("k g n").sees("Rate Control, up to", "iuup.rate-control-unanswered")
	u.resize(80, 16).sees("lanes 1-1 of 4").press("k").sees("lanes 4-4 of 4", "›Stream 5")
}

func TestStreamDetail(t *testing.T) {
	t.Parallel()
	u := setup{h: 70}.sample(t, "mgw-iu-amr-rate.pcap").toStream(4).press("5").sees("Stream 4", "Format amr-oa, signalled", "Gateway 127.0.0.2, stream 1 → 4")
	u.press("1").toStream(1).press("5").sees("Stream 1", "Profile iu", "Time in each mode 12.2", "23% 1.36 s", "RFCI table", "12.2 81, 103, 60", "Passed",
		"Control", "Initialisation", "►", "◄", "Initialisation ACK", "Rate Control")
	u.press("Tab j Enter").sees("Iu UP", "ACK").press("Esc Tab Enter").sees("330 packets stream 1")
}

func TestOverridesRunTheAnalysisAgain(t *testing.T) {
	t.Parallel()
	u, _, _ := setup{}.twoLegs(t)
	u.press("5 p").at("aoip").sees("--profile for the streams of 192.0.2.2:20002").press("Esc f").at("amr-be")
	u.press("j Enter").sees("Stream 3", "Format amr-oa, forced", "--decode-as amr-oa@192.0.2.2:20002")
	u.press("1").sees("amr-oa", "amr-oa", "pcma", "amr.length")
	u.press("5 f g Enter").sees("Format amr-be, detected")
	u.press("p").click("nb-sip").at("nb-sip").press("Enter").sees("Profile nb-sip")
}

func TestTheLadderOfACall(t *testing.T) {
	t.Parallel()
	first := synth.New(synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP, Slots: 50})
	second := synth.New(synth.Leg{Format: dissect.IuUPAMR, Signalling: synth.SIP, Slots: 50, Index: 1, Start: 10 * synth.SlotTime})
	u := setup{h: 30}.open(t, synth.Join(first, second).Source()).press("6 g")
	u.sees("2 calls", "SIP", "BYE", "Call 1", "192.0.2.1 192.0.2.2", "INVITE", "►", "◄", "200 OK", "#1 starts, amr-oa", "#1 stops, clean", "BYE")
	u.press("j").sees("Call 2", "INVITE", "Initialisation", "Initialisation ACK", "stops")
	u.press("s").sees("call-2.pcapng").press("Esc Enter G").at("200 OK").press("Enter").sees("call 2", "Session Initiation Protocol")
	u.press("1 g 6").sees("Call 1").press("1 G 6").sees("Call 2")
}
