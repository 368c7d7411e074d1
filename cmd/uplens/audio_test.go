package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAudio(t *testing.T) {
	t.Setenv("PATH", t.TempDir()) // no sox
	for _, test := range []struct {
		args, files, says string
		status            exitStatus
	}{
		{"sip-amr.pcap", "stream-1.amr stream-2.amr", "amr-oa  5     5.00 s", exitClean},
		{"aoip-mux.pcap --stream 2,3", "stream-2.awb stream-3.amr", "gsm-efr", exitClean},
		{"sip-amr.pcap --call 1 --format native", "stream-1.amr stream-2.amr", "", exitClean},
		{"sip-amr.pcap --call 1", "", "needs the program sox", exitTrouble},
		{"gst-pcma.pcap --format wav", "stream-1.wav", "9.30 s", exitClean},
		{"aoip-hr.pcap --format wav", "stream-1.hr stream-2.hr", "", exitClean},
		{"gst-dtmf.pcap", "", "1590*#  -       none: it carries no speech", exitClean},
		{"gst-pcma.pcap --stream 9", "", "there is no stream 9", exitTrouble},
		{"gst-pcma.pcap -c 1", "", "no RTP stream", exitNoVoice},
	} {
		dir := filepath.Join(t.TempDir(), "new", "folder")
		uplens(t, append(strings.Fields("audio ../../samples/"+test.args), "-o", dir)...).want(t, test.status, test.says)
		entries, _ := os.ReadDir(dir)
		var files []string
		for _, entry := range entries {
			files = append(files, entry.Name())
		}
		if got := strings.Join(files, " "); got != test.files {
			t.Errorf("%s wrote %q, want %q", test.args, got, test.files)
		}
	}
	uplens(t, "audio", "../../samples/gst-pcma.pcap").want(t, exitTrouble, "name the folder")
	uplens(t, "audio", "../../samples/gst-pcma.pcap", "-o", "../../go.mod").want(t, exitTrouble, "cannot write to the folder")
}

func TestAudioOfAStreamFromAPipe(t *testing.T) {
	pcap, err := os.ReadFile("../../samples/sip-amr.pcap")
	if err != nil {
		t.Fatal(err)
	}
	o := uplensWithInput(t, pcap[:len(pcap)-9], "audio", "-", "--stream", "2", "-o", t.TempDir()).want(t, exitClean, "stream-2.amr", "cut short")
	if strings.Contains(o.stdout, "stream-1") {
		t.Error(o.stdout)
	}
}
