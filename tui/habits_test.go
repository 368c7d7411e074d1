package tui

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func plainCall() *synth.Capture {
	return synth.New(synth.Leg{Format: dissect.PCMA, Slots: 50, NoDTX: true, OneWay: true})
}

func TestAddedColumns(t *testing.T) {
	t.Parallel()
	u := setup{w: 160, h: 40}.open(t, plainCall().Source()).press("4 c Enter c j Enter").sees("Time (UTC) Delta", "09:00:00.")
	u.press("j").at(" 0.020000 ").press("c G Enter").write("rtp.p_typ").press("Enter").sees("did you mean rtp.p_type")
	u.press("Tab Enter").sees("Length rtp.p_type Info").at("214 8 Stream")
	u.press("/").write("frame.number in {1, 4}").press("Enter").sees("2 packets", "0.060000")
	u.press("c j j Enter").sees("Length Info")
}

func TestPacketsSort(t *testing.T) {
	t.Parallel()
	c := plainCall()
	c.AB.At(30).Lost, c.AB.At(31).Lost, c.AB.At(10).Lost = true, true, true
	u := setup{w: 160, h: 40}.open(t, c.Source()).press("4 c j Enter").sees("Delta")
	u.press("o j j Enter").sees("47 packets by Delta").at("30 0.640000 0.060000").press("j").at("11 0.220000 0.040000")
	u.press("o g Enter").sees("!by Delta").press("j").at("12 0.240000 0.020000")
	u.press("c G Enter").write("rtp.seq").press("Enter /").write("frame.number > 5").press("Enter").sees("42 packets", "!searching")
	u.press("o G k k Enter").sees("by rtp.seq").at("47 0.980000").press("G").at("6 0.100000 0.000000")
}

func TestCopiesFoldAway(t *testing.T) {
	t.Parallel()
	c := plainCall()
	for _, p := range c.AB[:20] {
		c.Repeat(p, time.Millisecond)
	}
	u := setup{}.open(t, c.Source()).press("4").sees("━ 70 packets")
	u.press("d").sees("━ 50 packets copies folded").press("d").sees("━ 70 packets")
}

func TestMarksAndCopying(t *testing.T) {
	t.Parallel()
	u := setup{}.open(t, plainCall().Source()).press("4").sees("Frame 1 ").press("j").sees("Frame 2 ").press("m j j").sees("*2", "Frame 4 ")
	u.press("m '").at("*2").press("'").at("*4").press("M").sees("━ 2 packets", "!searching").press("y").sees("clipboard")
	if got := string(u.GetClipboardData()); !strings.HasPrefix(got, "*4 0.060000 192.0.2.1:10000 192.0.2.2:20000") {
		t.Errorf("copied %q", got)
	}
	u.press("Enter g j j Right j").at("Version").press("y").sees(`clipboard: "4"`).press("Tab y").sees(`clipboard: "45"`)
}

// standIn makes a shell script the only program in PATH, and returns the file that it knows as $OUT.
func standIn(t *testing.T, name, script string) string {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-ins are shell scripts")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\nPATH=/bin:/usr/bin\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir)
	t.Setenv("OUT", filepath.Join(dir, "out"))
	return filepath.Join(dir, "out")
}

func TestOtherProgramsGetAFileThatIsThenRemoved(t *testing.T) {
	for _, c := range []struct{ name, key, done, args, magic string }{
		{"aplay", "P", "Played stream 1.", "-q", "RIFF"},
		{"wireshark", "w", "Wireshark has closed.", "--enable-heuristic rtp_udp -r", "\n\r\r\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			out := standIn(t, c.name, `for file; do :; done; { echo "$@"; cat "$file"; } > "$OUT"`)
			setup{name: "$(x);.pcap"}.open(t, plainCall().Source()).press(c.key).sees(c.done)
			got, _ := os.ReadFile(out)
			args, content, _ := strings.Cut(string(got), "\n")
			file, ok := strings.CutPrefix(args, c.args+" ")
			if !ok || !strings.HasPrefix(filepath.Base(file), "stream-1.") || !strings.HasPrefix(content, c.magic) {
				t.Errorf("ran with %q, on %.8q", args, content)
			}
			if _, err := os.Stat(filepath.Dir(file)); err == nil {
				t.Errorf("%s is left", file)
			}
		})
	}
}

func TestAProgramThatIsMissingFailsOrIsStopped(t *testing.T) {
	standIn(t, "wireshark", "echo no display >&2; exit 1")
	u := setup{}.open(t, plainCall().Source()).press("P").sees("no player is installed", "aplay")
	u.press("w").sees("wireshark failed: exit status 1. no display")
	standIn(t, "mpv", "exec sleep 600")
	u.press("w").sees("wireshark is not installed").press("P").sees("Playing stream 1 with mpv").press("P").sees("Stopped.")
}

func TestDecryptedPacketsSaySo(t *testing.T) {
	t.Parallel()
	c := synth.New(synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP, Slots: 20, NoDTX: true})
	c.Encrypt(0)
	u := setup{w: 200, h: 50}.open(t, c.Source()).press("4 /").write("sip").press("Enter").sees("INVITE", "!decrypted)")
	u.press("/ Ctrl-U").write("frame.decrypted").press("Enter").sees("40 packets").at("speech").at("(decrypted)").sees("Decrypted SRTP")
}
