package tui

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"uplens/internal/analysis/engine"
	"uplens/internal/input/capture"
)

func TestThePanesOfThePackets(t *testing.T) {
	t.Parallel()
	u, first, _ := setup{w: 200, h: 60}.twoLegs(t)
	u.press("4").sees("Frame Time Source Destination Protocol Length Info", "Frame 1 ", "Bytes").at("› 1 0.000000")
	u.press("j Down").sees("Frame 3 ").press("g n").sees("Frame " + first)
	u.press("Enter").at("Marker").press("j j j j j").at("Payload type").lit("70 p 111 0000")
	u.press("]").sees("!Frame " + first).at("Payload type") // the cursor keeps to its field
	u.press("[ h").at("▾ Real-Time").press("h").sees("▸ E Real-Time", "!Payload type")
	u.press("l l").at("Version").press("g Enter").sees("Arrival Time")
	u.click("c0 00").sees("› Source: 192.0.2.1").lit("c0 00 02 01 .... 1100 0000 0000 0000 0000 0010 0000 0001")
	u.press("Backtab Backtab").at("› " + first)
	u.resize(80, 24).press("Tab Tab G").sees("Bytes", "0040", "!0000 00 00 5e").press("g").sees("0000 00 00 5e")
}

func TestGoToAFrame(t *testing.T) {
	t.Parallel()
	u := setup{}.sample(t, "mgw-iu-amr.pcap").toStream(4).press("Enter Enter").sees("325 packets stream 4")
	u.press(":").write("9999").press("Enter").sees("from 1 to 1241", "Go to frame or time 9999")
	u.press("Ctrl-U").write("145").press("Enter").sees("stream 4", "Frame 145")
	u.press(":").write("1,241").press("Enter").sees("1,241 packets", "Frame 1241", "!stream 4")
}

func TestOneStreamItsReverseOrAll(t *testing.T) {
	t.Parallel()
	u, _, _ := setup{}.twoLegs(t)
	u.press("4 a").sees("100 packets stream 1").press("r").sees("100 packets stream 2", "Frame 2 ")
	u.press("a").sees("!stream 2", "Stream 1,")
}

func TestAMultiplexedDatagramOpensIntoItsPDUs(t *testing.T) {
	t.Parallel()
	u := setup{h: 60}.sample(t, "aoip-mux.pcap").press(":").write("200").press("Enter")
	u.sees("▸ RTP multiplex, entry 1", "▸ RTP multiplex, entry 2", "▸ RTP multiplex, entry 3")
	u.press("Enter j a").sees("stream 5", "▸ RTP multiplex, entry 1", "▾ RTP multiplex, entry 2", "▸ RTP multiplex, entry 3")
	u.press("a :").write("160").press("Enter n Tab").sees("Frame 161", "error: rtp.marker-missing").at("Marker")
}

func TestFilters(t *testing.T) {
	t.Parallel()
	u, first, _ := setup{}.twoLegs(t)
	u.press("4 /").sees("Such as").write("uplens.s").sees("uplens.seen", "uplens.severity", "uplens.stream Stream")
	u.press("Tab Tab").sees("Filter uplens.severity").write(" == bad").press("Enter").sees("▼▼▼ Filter uplens.severity == bad")
	u.press("Backspace Backspace Backspace").write("e").press("Tab Enter").sees(`2 packets uplens.severity == "error"`, "Frame "+first)

	u.press("/ Ctrl-U").write("rtp.seq == 1 && rtp.seq == 2").press("Enter").sees("0 packets", "No packet matches")
	u.press("/ Up Up").sees(`Filter uplens.severity == "error"`).press("Down").sees("Filter rtp.seq == 1").press("Esc").sees("!Filter")

	u.press("1 Enter Enter f").sees("Filter rtp.marker == 0").press("Backspace").write("1").press("Enter").sees("1 packet stream 3, rtp.marker == 1")
}

func TestSavingAsksBeforeItReplacesAFile(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	path := filepath.Join(dir, "out.pcapng")
	u, _, _ := setup{w: 200}.twoLegs(t)
	u.press("G s").sees("as stream-2.pcapng").press("Ctrl-U").write(dir).press("Enter").sees("is not a plain file")
	u.write("/input.pcap").press("Enter").sees("is an input")
	u.press("Ctrl-U").write(path).press("Enter").sees("Wrote 100 packets")

	u.press("/").write("uplens.severity == error").press("Enter s Ctrl-U").write(path).press("Enter").sees("exists: Enter again")
	u.press("Enter").sees("Wrote 2 packets")
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	src, err := capture.NewReader(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	if r, err := engine.Run(t.Context(), src, engine.Options{}); err != nil || r.Input.Packets != 2 || !bytes.Contains(file, []byte("rtp.marker-missing")) {
		t.Fatalf("the file has %d packets, or lacks their comments (%v)", r.Input.Packets, err)
	}
}

func TestAudioExport(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	u, _, _ := setup{w: 200}.twoLegs(t)
	u.press("e Tab Ctrl-U").write(dir).sees("Export stream 3 as native").press("Enter").sees("Wrote", "stream-3.amr")
	u.press("e Tab Ctrl-U").write(dir).press("Enter").sees("stream-3.amr exists").press("Esc")
	u.press("G e Ctrl-U").write(dir).press("Enter").sees("Wrote", "stream-2.wav")
	for name, magic := range map[string]string{"stream-3.amr": "#!AMR\n", "stream-2.wav": "RIFF"} {
		if file, err := os.ReadFile(filepath.Join(dir, name)); !strings.HasPrefix(string(file), magic) || len(file) < 30*32 {
			t.Errorf("%s has %d octets (%v)", name, len(file), err)
		}
	}
	u.press("e Ctrl-U").write(filepath.Join(dir, "stream-3.amr")).press("Enter").sees("stream-3.amr", "not a directory", "!Wrote")
}
