package e2e

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/netnstest"
	"uplens/internal/report"
)

const baresipConfig = `sip_listen %[1]s:5060
net_interface %[1]s
module_path /usr/lib/baresip/modules
audio_source aufile,%[2]s/in.wav
audio_player aufile,%[2]s/out.wav
audio_alert aufile,%[2]s/alert.wav
module amr.so
module srtp.so
module aufile.so
module_tmp account.so
module_app menu.so
`

// tone is a WAV file of a rising tone, at whose end baresip hangs up.
func tone(seconds int) []byte {
	const rate = 8000
	size := uint32(2 * rate * seconds)
	wav := append(binary.LittleEndian.AppendUint32([]byte("RIFF"), 36+size), "WAVEfmt "...)
	for _, word := range []uint32{16, 1<<16 | 1, rate, 2 * rate, 16<<16 | 2} { // one channel of 16-bit PCM
		wav = binary.LittleEndian.AppendUint32(wav, word)
	}
	wav = binary.LittleEndian.AppendUint32(append(wav, "data"...), size)
	for i := range rate * seconds {
		at := float64(i) / rate
		wav = binary.LittleEndian.AppendUint16(wav, uint16(int16(8000*math.Sin(2*math.Pi*at*(300+100*at)))))
	}
	return wav
}

// startBaresip starts a phone that answers by itself and insists on SDES. It returns the path of its log.
func startBaresip(t *testing.T, ns *netnstest.Namespace, host string, args ...string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range map[string][]byte{
		"config":   fmt.Appendf(nil, baresipConfig, host, dir),
		"accounts": fmt.Appendf(nil, "<sip:ua@%s>;regint=0;answermode=auto;mediaenc=srtp-mand;audio_codecs=AMR/8000/1\n", host),
		"in.wav":   tone(3),
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	log, err := os.Create(filepath.Join(dir, "log"))
	must(t, err)
	cmd := exec.Command("baresip", append([]string{"-f", dir}, args...)...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, log, log
	t.Cleanup(func() { // after ns has killed it
		_ = cmd.Wait()
		log.Close()
	})
	ns.Start(cmd)
	return log.Name()
}

func awaitLog(t *testing.T, path, text string) {
	t.Helper()
	for began := time.Now(); ; time.Sleep(50 * time.Millisecond) {
		log, err := os.ReadFile(path)
		must(t, err)
		if strings.Contains(string(log), text) {
			return
		}
		if time.Since(began) > patience {
			t.Fatalf("baresip never said %q:\n%s", text, log)
		}
	}
}

func TestLiveSRTPCallBetweenBaresips(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("baresip"); err != nil {
		t.Skip("baresip is not installed")
	}
	const caller, callee = "192.0.2.10", "192.0.2.20"
	ns := netnstest.New(t)
	for _, host := range []string{caller, callee} {
		ns.Run("ip", "address", "add", host+"/24", "dev", netnstest.Sender)
	}
	c := newChecker(t, "-i", "any")
	ns.Start(c.Cmd)
	ns.AwaitCapture()
	log := startBaresip(t, ns, callee)
	awaitLog(t, log, "baresip is ready")
	startBaresip(t, ns, caller, "-e", "/dial sip:ua@"+callee)
	awaitLog(t, log, "terminated")
	r := c.interrupt(t)

	if len(r.Calls) != 1 || len(r.Streams) != 2 {
		t.Fatalf("want one call with two streams:\n%s", verdict(r))
	}
	for _, s := range r.Streams {
		// A busy machine may let a few packets overtake the answer with their key.
		if s.SRTP != report.Decrypted || s.Format != dissect.AMROA || s.Codec != "AMR" || s.Frames.Speech < 50 || s.Frames.Unreadable > 0 {
			t.Errorf("stream %d is %s, with %+v", s.ID, s.Carries(), s.Frames)
		}
	}
	for _, f := range r.Findings {
		if family, _, _ := strings.Cut(string(f.Rule), "."); f.Severity > report.Info && (family == "amr" || family == "srtp") {
			t.Errorf("a false alarm of %s:\n%s", f.Rule, verdict(r))
		}
	}
}
