package render

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/report/gate"
)

func TestTextIsATicket(t *testing.T) {
	text := check(t, Text, single(fixture("marker 0")), Options{})
	inOrder(t, text,
		"700 packets over 7.0 s, 2 streams, 2 calls",
		"error rtp.marker-missing", "sender 192.0.2.2:5000 to [2001:db8::3]:6000 (stream 2", "expected marker 1 seen marker 0",
		"count 2, at frames 131, 672 clause RFC 4867 §4.1",
		"warning rtp.sequence-gap", "stream 192.0.2.1:4000 to", "150, first at frame 40",
		"info capture.dropped", "baseline (error) amr.mode-jump", "waived (error) amr.padding", "waived marker 0",
		"marked 254 good frames bad, dropped 66 of 320; transit delay 0.20 ms",
		"Streams", "2 192.0.2.2:5000", "1 192.0.2.1:4000",
		"the receiver reports 7 lost", "(2 before the capture point, 5 after it)", "misses 2", "up to 80 ms after a CMR", "stream 1: 159#",
		"Not checked", "iuup.rfci-unknown on stream 1: no Initialisation was captured", "120 skipped: not voice",
		"FAIL: 1 error, 1 warning, 1 info, 1 waived, 1 in the baseline in 2 streams")
	if strings.Contains(text, "\x1b") || strings.Contains(text, " \n") {
		t.Errorf("colour or trailing space in %q", text)
	}
}

func TestVerboseTextGivesEvidenceAndOutcomes(t *testing.T) {
	inOrder(t, check(t, Text, single(fixture("CRCs hold")), Options{Verbose: true}),
		"format iuup-amr, detected: CRCs hold", "profile iu: it has Iu framing", "failed rtp.sequence-gap",
		"inconclusive iuup.rfci-unknown", "not judged 4 times: snapped", "passed iuup.header-crc", "not applicable mux.length")
}

func TestColourChangesNothingElse(t *testing.T) {
	coloured := check(t, Text, batch("x"), Options{Colour: true})
	if !strings.Contains(coloured, "\x1b[1;31merror\x1b[0m") {
		t.Error("an error is not red")
	}
	if got, want := regexp.MustCompile("\x1b\\[[0-9;]*m").ReplaceAllString(coloured, ""), check(t, Text, batch("x"), Options{}); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestTextFitsATerminal(t *testing.T) {
	r := fixture(strings.Repeat("many words ", 30))
	r.Input.Name, r.Findings = "a.pcap", r.Findings[2:]
	for line := range strings.Lines(check(t, Text, single(r), Options{Width: 80})) {
		if width(strings.TrimSuffix(line, "\n")) > 80 {
			t.Errorf("too long: %s", line)
		}
	}
}

func TestAThousandStreamsStayReadableAndHideNoSender(t *testing.T) {
	run := single(trunk(1000))
	text := check(t, Text, run, Options{})
	inOrder(t, text, "1998 times from 10.0.0.1, in 999 streams", "sender 10.0.0.2:1000", "and 980 more", "1000 errors in 1000 streams")
	if n := strings.Count(text, "\n"); n > 120 {
		t.Errorf("%d lines", n)
	}
	if n := strings.Count(check(t, Text, run, Options{Verbose: true}), "131, 672"); n != 1000 {
		t.Errorf("-v lists %d findings", n)
	}
}

func TestACaptureWithoutVoiceSaysWhatItHolds(t *testing.T) {
	r := &report.Report{Input: report.Input{Packets: 30, Signalling: 10, Skipped: map[string]uint64{"encrypted": 20}}}
	inOrder(t, check(t, Text, single(r), Options{}), "10 signalling", "20 skipped: encrypted", "What to try", "no media", "NO VOICE")
}

func TestAFindingWithoutAStreamIsInTheVerdict(t *testing.T) {
	r := &report.Report{}
	inOrder(t, Verdict(single(r)), "NO VOICE", "nothing was checked")
	r.Findings = []*report.Finding{{Rule: "call.no-media", Severity: report.Warning}}
	if got, want := Verdict(single(r)), "NO VOICE: 1 warning, and no RTP stream was found"; got != want {
		t.Errorf("%q, want %q", got, want)
	}
}

func TestACallOfRSLAloneIsNotUnanswered(t *testing.T) {
	r := fixture("alice")
	c := r.Calls[0]
	c.Protocols = []string{"RSL"}
	inOrder(t, listing(t, Calls, Text, r), "RSL alice set up")
	c.Released = true
	inOrder(t, listing(t, Calls, Text, r), "RSL alice ended")
	c.Protocols = []string{"BSSMAP", "RSL"}
	inOrder(t, listing(t, Calls, Text, r), "RSL alice unanswered")
}

func TestABatchEndsInOneSummary(t *testing.T) {
	inOrder(t, check(t, Text, batch("x"), Options{}), "unreadable: x", "Inputs", "x 700 2 FAIL", "x 0 0 UNREADABLE", "NO VOICE",
		"error rtp.marker-missing 192.0.2.2 1 1 2", "Unused waivers x:3: amr.length from :4000", "not seen again amr.length from ::1",
		"INCOMPLETE:", "of 3 inputs, 1 failed, 1 without voice, 1 unreadable")
}

func TestAPassWithFindingsSaysWhy(t *testing.T) {
	inOrder(t, Verdict(conclude(gate.Never, &gate.Result{Report: fixture("x")})), "PASS: 1 error", "(--fail-on never)")
}

func TestTheVerdictCountsUndecodedStreams(t *testing.T) {
	r := fixture("x")
	r.Streams[0].Format, r.Streams[1].Format = dissect.AMRBE, dissect.AMRBE
	if verdict := Verdict(single(r)); strings.Contains(verdict, "not checked") {
		t.Errorf("every payload was checked: %s", verdict)
	}
	r.Streams[0].Format = dissect.Other
	inOrder(t, Verdict(single(r)), "in 2 streams; the payload of 1 was not checked")
}

func listing(t *testing.T, list func(io.Writer, Format, *report.Report, Options) error, format Format, r *report.Report) string {
	t.Helper()
	var out strings.Builder
	if err := list(&out, format, r, Options{Verbose: true}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestListings(t *testing.T) {
	r := fixture("alice")
	inOrder(t, listing(t, Streams, Text, r), "1 192.0.2.1:4000 192.0.2.2:5000 0x1234abcd 96 iuup-amr iu - 1 320 2 1.9 ms 4.1 159# 1 warning")
	inOrder(t, listing(t, Streams, CSV, r), "id,src,dst,ssrc,payload_type,format,profile,muxed,call,packets,lost,",
		"2,192.0.2.2:5000,[2001:db8::3]:6000,,,amr-oa,rtp,true,,254,0,")
	inOrder(t, listing(t, Calls, Text, r), "SIP alice unanswered 1 1 warning", "192.0.2.1:4000 -> 192.0.2.2:5000 iuup-amr", "stream 1 starts", "stream 1 ends")
	inOrder(t, listing(t, Calls, CSV, r), "1,alice,SIP,0.000,0.000,false,false,1,")
}

func TestMOSIsTheLastColumnToGiveWay(t *testing.T) {
	var crowded bool
	for columns := 60; columns <= 120; columns++ {
		text := check(t, Text, single(fixture("seen")), Options{Width: columns})
		_, header, _ := strings.Cut(text, " SRC ")
		header, _, _ = strings.Cut(header, "\n")
		hasProfile, hasMOS := strings.Contains(header, "PROFILE"), strings.Contains(header, "MOS")
		if hasProfile && !hasMOS {
			t.Errorf("at %d columns: %s", columns, header)
		}
		crowded = crowded || hasMOS && !hasProfile
	}
	if !crowded {
		t.Error("at no width does MOS stand without PROFILE")
	}
}
