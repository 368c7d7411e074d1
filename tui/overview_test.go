package tui

import (
	"bytes"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/report/words"
	"uplens/layers"
)

// twoLegs has a clean leg, streams 1 and 2, and a second whose stream 3 lacks the marker of its second
// and third talkspurts, and whose stream 4 loses a packet.
func twoLegs() (all, faulty *synth.Capture) {
	talk := synth.Talk(7, 10)
	script := talk + synth.Pause(20) + talk + synth.Pause(20) + talk
	clean := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 100, NoDTX: true})
	faulty = synth.New(synth.Leg{Format: dissect.AMRBE, Index: 1, Start: synth.SlotTime, Script: script, Back: synth.Talk(7, 70), Modes: layers.Modes(7)})
	faulty.AB.Onsets()[1].Marker, faulty.AB.Onsets()[2].Marker, faulty.BA.At(40).Lost = false, false, true
	return synth.Join(clean, faulty), faulty
}

// twoLegs opens them with the cursor on stream 3, below the loss that is heard.
func (s setup) twoLegs(t *testing.T) (u *user, firstFault, secondFault string) {
	all, faulty := twoLegs()
	return s.open(t, all.Source()).press("j"), words.Number(all.Number(faulty.AB.Onsets()[1])), words.Number(all.Number(faulty.AB.Onsets()[2]))
}

func TestTwoKeysLeadToTheOffendingBit(t *testing.T) {
	t.Parallel()
	u, first, second := setup{}.twoLegs(t)
	u.sees("4 streams", "error rtp.marker-missing 2", "Expected marker 1", "Seen marker 0", "Clause RFC 4867 §4.1", "Frames "+first+", "+second)
	// The second octet of RTP is the marker, 0, and payload type 112.
	u.press("Enter Enter").sees("Frame "+first, "error: rtp.marker-missing", "rtp.marker: 1 bit at 0x002b", "002b 0111 0000 ^ ")
	u.at("0... .... = Marker").lit("70 p 0")
	u.press("n").sees("Frame " + second).at("Marker")
	u.press("n").sees("No further finding.")
	u.press("N").sees("Frame " + first)
	u.press("Esc").at("error rtp.marker-missing")
	u.press("Esc").at("3 192.0.2.1:10002")
	u.press("q").quits()
}

func TestTheOverviewPutsTheWorstFirstAndKeepsLegsTogether(t *testing.T) {
	t.Parallel()
	u, _, _ := setup{w: 120}.twoLegs(t)
	u.sees("Format Profile Pkts Loss Jitter MOS Verdict↓", "┌4", "amr-be aoip", "1.4%", "1 warning", "└3", "1 error", "┌1", "pcma", "clean", "└2")
	u.press("r").at("┌4").sees("warning rtp.sequence-gap", "Cause the network")
	u.press("G").at("└2").sees("No findings.")
	u.press("k").at("┌1").press("Home").at("┌4").press("PgDn").at("└2").press("Ctrl-B j").at("└3")
	u.press("o o o").sees("Loss↓", "┌4", "└3").at("┌4")
	u.press("O").sees("Jitter↓").click("Pkts").sees("Pkts↓", "┌1", "└2", "┌4", "└3")
	u.press("Enter").sees("100 packets stream 1")
}

func TestNWalksThroughTheFindingsOfAllStreams(t *testing.T) {
	t.Parallel()
	u, _, _ := setup{}.twoLegs(t)
	u.press("g n").at("rtp.sequence-gap").press("n").at("rtp.marker-missing").press("n").sees("No further finding.")
	u.press("N").at("rtp.sequence-gap").press("Tab").at("┌4")
}

func TestEscReturnsToTheStreamThatWasLeft(t *testing.T) {
	t.Parallel()
	// The frame that a gateway drops is a packet of the stream that enters it.
	u := setup{}.sample(t, "mgw-iu-amr.pcap").press("Enter").click("gateway.frame-dropped")
	u.press("Enter").sees("1,241 packets n/N: gateway.frame-dropped", "Frame 229", "never leaves")
	u.press("n").sees("Frame 232")
	u.press("Esc").sees("Stream 5").at("gateway.frame-dropped")
}

func TestFindingsAreGroupedAndExplained(t *testing.T) {
	t.Parallel()
	u, first, _ := setup{h: 50}.twoLegs(t)
	u.press("2").sees("Findings by cause", "rtp.sequence-gap 192.0.2.2", "warning stream 4", "rtp.marker-missing 192.0.2.1", "error stream 3", "2× marker 0",
		"Expected", "Seen", "Clause", "Rule Fires", "Heard", "Usually")
	u.press("n").at("warning stream 4").sees("Packets are missing Stream 4")
	u.press("h").at("▸ rtp.sequence-gap 192.0.2.2 warning in 1 stream").press("Right Down").at("warning stream 4")
	u.press("o").sees("Findings by stream", "stream 4", "stream 3", "1 error").at("warning rtp.sequence-gap")
	u.resize(80, 16).press("G Tab G").sees("Usually", "!Expected")
	u.press("Enter").sees("Frame " + first).at("Marker")
}

func TestAConfigGradesAsInCheck(t *testing.T) {
	t.Parallel()
	u, _, _ := setup{w: 120, config: `
version: 1
severities: {rtp.sequence-gap: error}
waivers:
  - {rule: rtp.marker-missing, reason: ticket 7}
`}.twoLegs(t)
	u.press("k").sees("┌4", "1 error", "└3", "1 waived", "error rtp.sequence-gap", "1 error, 1 waived")
	u.press("j").sees("waived rtp.marker-missing", "Waived ticket 7")
}

func TestACaptureWithoutVoiceSaysWhatToTry(t *testing.T) {
	t.Parallel()
	u := setup{}.open(t, new(synth.Capture).Source()).sees("No voice stream", "The capture has no packets.", "no voice")
	u.press("2").sees("nothing was checked").press("3").sees("There is no voice stream").press("4").sees("0 packets")
	u.press("5").sees("There is no voice stream").press("6").sees("No call was signalled")

	c := synth.New(synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP})
	c.Packets = c.Signalling
	u = setup{}.open(t, c.Source()).sees("No voice stream", "signalling", "There is signalling but no media")
	u.press("Enter").sees("INVITE", "Session Initiation Protocol")
}

func TestAFindingAboutTheCaptureHasARow(t *testing.T) {
	t.Parallel()
	file := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 50, NoDTX: true}).Pcap()
	src, err := capture.NewReader(bytes.NewReader(file[:len(file)-7]))
	if err != nil {
		t.Fatal(err)
	}
	u := setup{}.open(t, src).at("the capture").sees("The capture", "capture.truncated")
	u.press("j").at("┌1").press("k Enter").at("capture.truncated")
}
