package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
)

// lacksAMarker is a call whose first stream lacks the marker of its second talkspurt, in frame 23.
func lacksAMarker() []byte {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, OneWay: true, Script: synth.Talk(2, 20) + "F..U..." + synth.Talk(2, 10)})
	c.AB.Onsets()[1].Marker = false
	return c.Pcap()
}

func dumped(t *testing.T, capture []byte, args ...string) string {
	t.Helper()
	return uplensWithInput(t, capture, append([]string{"dump", "-"}, args...)...).want(t, exitClean).stdout
}

func TestDumpStyles(t *testing.T) {
	file := lacksAMarker()
	line := dumped(t, file, "-Y", "uplens.rule == rtp.marker-missing")
	if !strings.HasPrefix(line, "   23   0.540000 ") || !strings.HasSuffix(line, "speech 5.9 [error: rtp.marker-missing]\n") || strings.Count(line, "\n") != 1 {
		t.Errorf("summary: %q", line)
	}
	tree := dumped(t, file, "-Y", "frame.number == 23", "-O", "rtp", "-x")
	if !strings.Contains(tree, "    0... .... = Marker: False\n        [error: rtp.marker-missing") || strings.Contains(tree, "Time to Live") || !strings.Contains(tree, "\n0040  ") {
		t.Errorf("tree:\n%s", tree)
	}
	// Two packets alone would be no stream.
	table := dumped(t, file, "-c", "2", "-T", "fields", "-e", "uplens.format", "-e", "iuup.rfci", "-e", "udp.port", "-e", "rtp.marker",
		"-E", "header=y", "-E", "separator=;", "-E", "quote=d", "-E", "occurrence=l")
	if want := "uplens.format;iuup.rfci;udp.port;rtp.marker\n\"amr-be\";;\"20000\";\"1\"\n\"amr-be\";;\"20000\";\"0\"\n"; table != want {
		t.Errorf("got %q, want %q", table, want)
	}
}

func TestDumpJSON(t *testing.T) {
	layers := func(args ...string) (list []string) {
		var packets []struct {
			Source struct{ Layers map[string]json.RawMessage } `json:"_source"`
		}
		if err := json.Unmarshal([]byte(dumped(t, lacksAMarker(), append(args, "-T", "json")...)), &packets); err != nil {
			t.Fatal(err)
		}
		for _, p := range packets {
			list = append(list, fmt.Sprintf("%s", p.Source.Layers))
		}
		return list
	}
	all := layers()
	for _, want := range []string{`"rtp.marker":"0"`, `amr:{"amr.nb.cmr":"15"`, `uplens:{"uplens.rule":"rtp.marker-missing","uplens.severity":"error"`} {
		if len(all) != 32 || !strings.Contains(all[22], want) {
			t.Fatalf("%d packets; %s is not in %s", len(all), want, all[22])
		}
	}
	if got := layers("-c", "1", "-e", "udp.port", "-e", "iuup"); len(got) != 1 || got[0] != `map[udp.port:["10000","20000"]]` || len(layers("-Y", "iuup")) != 0 {
		t.Errorf("got %s", got)
	}
}

func TestTextFromPacketsStaysText(t *testing.T) {
	flow := wrap.Flow{Src: netip.MustParseAddrPort("192.0.2.1:5060"), Dst: netip.MustParseAddrPort("192.0.2.2:5060")}
	message := &synth.Message{Head: "OPTIONS sip:\x1b[2J@b SIP/2.0\r\nCall-ID: =1+1,\"\t\x1b]0;x\a\r\n"}
	file := (&synth.Capture{Packets: synth.Packets{{Flow: flow, Message: message}}}).Pcap()
	for _, style := range []string{"-x", "-V", "-T json", "-T fields -e sip.Call-ID -e _ws.col.Info"} {
		if out := dumped(t, file, strings.Fields(style)...); strings.ContainsAny(out, "\x1b\a") || !strings.Contains(out, `\x1b[2J`) {
			t.Errorf("%s: %q", style, out)
		}
	}
	if got, want := dumped(t, file, "-T", "fields", "-E", "separator=,", "-e", "sip.Call-ID"), `"'=1+1,""\x09\x1b]0;x\x07"`+"\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDumpAndExtractRefuse(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out.pcapng")
	for args, cause := range map[string]string{
		"dump - -Y rtp&&rtp.markr":          "column 6: unknown field \"rtp.markr\": did you mean rtp.marker?\n  rtp&&rtp.markr\n       ^^^^^^^^^\n",
		"dump - -T fields":                  "at least one -e",
		"dump - -e rtp.seq":                 "need -T fields",
		"dump - -T fields -e rtp.sqe":       "did you mean rtp.seq?",
		"dump - -T fields -e rtp -E head=y": "header=y|n",
		"dump - -T json -x":                 "do not go with",
		"dump - --stream 2":                 "there is no stream 2",
		"dump missing.pcap":                 "cannot be read",
		"extract -":                         "with -w",
		"extract - --call 1 -w " + out:      "there is no call 1",
		"extract - -Y iuup -w " + out:       "holds no packet",
	} {
		o := uplensWithInput(t, lacksAMarker(), strings.Fields(args)...).want(t, exitTrouble, cause)
		if _, err := os.Lstat(out); o.stdout != "" || err == nil {
			t.Errorf("%s wrote something: %s", args, o.stdout)
		}
	}
}

func TestACutCaptureIsDumpedUpToTheCut(t *testing.T) {
	file := lacksAMarker()
	if o := uplensWithInput(t, file[:len(file)-5], "dump", "-").want(t, exitClean, "is cut short"); strings.Count(o.stdout, "\n") != 31 {
		t.Errorf("got:\n%s", o.stdout)
	}
}

func TestExtractKeepsPacketsAndAddsComments(t *testing.T) {
	in, out := filepath.Join(t.TempDir(), "in.pcap"), filepath.Join(t.TempDir(), "out.pcapng")
	if err := os.WriteFile(in, lacksAMarker(), 0o600); err != nil {
		t.Fatal(err)
	}
	uplens(t, "extract", in, "-w", in).want(t, exitTrouble, "would be overwritten")
	uplens(t, "extract", in, "--stream", "1", "-w", out).want(t, exitClean, "wrote 32 of 32 packets")
	saved, err := os.ReadFile(out)
	if err != nil || bytes.Count(saved, []byte("error: rtp.marker-missing: expected")) != 1 {
		t.Fatalf("no comment: %v", err)
	}
	if dumped(t, saved, "-V") != dumped(t, lacksAMarker(), "-V") || uplens(t, "extract", in, "-w", "-").stdout != string(saved) {
		t.Error("the extract differs")
	}
	if got := tshark(t, "-r", out, "-Y", `frame.comment contains "marker-missing"`, "-T", "fields", "-e", "frame.number"); got != "23\n" {
		t.Errorf("Wireshark has the comment on %q", got)
	}
}
