package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

// putFile writes a file, and the folders above it.
func putFile[T string | []byte](t *testing.T, path string, content T) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func fileText(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func markerMissing(leg synth.Leg) *synth.Capture {
	leg.Format = dissect.AMRBE
	c := synth.New(leg)
	c.AB.Onsets()[1].Marker = false
	return c
}

// inLab moves the test to a folder with a capture for each verdict.
func inLab(t *testing.T) {
	t.Chdir(t.TempDir())
	lossy := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 100, NoDTX: true})
	lossy.AB.At(50).Lost = true
	putFile(t, "clean.pcap", synth.New(synth.Leg{Format: dissect.AMRBE}).Pcap())
	putFile(t, "faulty.pcap", markerMissing(synth.Leg{}).Pcap())
	putFile(t, "lossy.pcap", lossy.Pcap())
	putFile(t, "silent.pcap", new(synth.Capture).Pcap())
	putFile(t, "broken.pcap", "this is no capture at all, whatever its name says")
}

func TestExitStatus(t *testing.T) {
	inLab(t)
	putFile(t, "empty.pcap", "")
	for args, status := range map[string]exitStatus{
		"clean.pcap": exitClean, "-r faulty.pcap": exitFindings, "check faulty.pcap": exitFindings, "check lossy.pcap": exitFindings,
		"check --fail-on error lossy.pcap": exitClean, "check --fail-on error faulty.pcap": exitFindings,
		"check --fail-on never faulty.pcap": exitClean, "check --fail-on never silent.pcap": exitNoVoice,
		"check clean.pcap silent.pcap": exitNoVoice, "check faulty.pcap silent.pcap": exitFindings,
		"check --merge clean.pcap silent.pcap": exitClean, "check -c 20 faulty.pcap": exitClean,
		"streams faulty.pcap": exitClean, "streams silent.pcap": exitNoVoice, "calls faulty.pcap": exitClean,
		"streams clean.pcap faulty.pcap": exitTrouble, "check --stream 1 clean.pcap faulty.pcap": exitTrouble,
	} {
		t.Run(args, func(t *testing.T) { uplens(t, strings.Fields(args)...).want(t, status) })
	}
	for _, name := range []string{"missing.pcap", "empty.pcap", "broken.pcap"} {
		if o := uplens(t, "check", name).want(t, exitTrouble, name); o.stdout != "" || strings.Count(o.stderr, "\n") != 1 {
			t.Errorf("%s: %+v", name, o)
		}
	}
}

func TestCheckReadsStandardInput(t *testing.T) {
	c := markerMissing(synth.Leg{})
	uplensWithInput(t, c.Pcap(), "check", "-").want(t, exitFindings, "standard input:", "rtp.marker-missing",
		"192.0.2.1:10000 to 192.0.2.2:20000", fmt.Sprintf("1, at frame %d\n", c.Number(c.AB.Onsets()[1])), "RFC 4867")
}

func TestAFolderIsOneRunInWhichNoFileHidesAnother(t *testing.T) {
	inLab(t)
	putFile(t, "README.md", "not a capture, and not named as one")
	putFile(t, ".git/old.pcap", "hidden")
	putFile(t, "site/trace", fileText(t, "faulty.pcap"))
	o := uplens(t, "check", "--format", "json", ".", "faulty.pcap").want(t, exitTrouble)
	var doc struct {
		Reports []struct {
			Input   struct{ Name string }
			Summary struct{ Verdict string }
		}
	}
	if err := json.Unmarshal([]byte(o.stdout), &doc); err != nil {
		t.Fatal(err)
	}
	got := filepath.ToSlash(fmt.Sprint(doc.Reports))
	want := "[{{broken.pcap} {unreadable}} {{clean.pcap} {pass}} {{faulty.pcap} {fail}} {{lossy.pcap} {fail}} {{silent.pcap} {no-voice}} {{site/trace} {fail}}]"
	if got != want {
		t.Errorf("%s, want %s", got, want)
	}
	uplens(t, "check", "--format", "json", "site").want(t, exitFindings, `"reports":`)
	uplens(t, "check", "[cl]*.pcap").want(t, exitFindings, "of 2 inputs, 1 passed, 1 failed")
	uplens(t, "check", t.TempDir()).want(t, exitTrouble, "holds no capture file")
}

func TestEveryFormatIsTheSameOnAnyNumberOfCores(t *testing.T) {
	for _, format := range []string{"text", "json", "junit", "html"} {
		check := func(workers string) string {
			return uplens(t, "check", "--format", format, "--workers", workers, "../../samples/aoip-mux.pcap", "../../samples/sip-amr.pcap").
				want(t, exitFindings, "mux.reserved-bit", "amr.mode-jump").stdout
		}
		if check("1") != check("8") {
			t.Errorf("%s differs", format)
		}
	}
}

func TestHTMLPlotsEachStreamAndMarksItsFindings(t *testing.T) {
	c := markerMissing(synth.Leg{Requests: []synth.Request{{At: 60, Mode: 0}}})
	c.BA.Speech()[5].Lost = true
	o := uplensWithInput(t, c.Pcap(), "check", "--format", "html", "-").want(t, exitFindings, ">speech 4.75<", ">CMR 4.75<", ">SID<",
		`class="lost" d="M`, `<polyline class="jitter"`, fmt.Sprintf("<title>frame %d</title>", c.Number(c.AB.Onsets()[1])))
	if strings.Count(o.stdout, "<svg") != 2 || strings.Contains(o.stdout, "NaN") || strings.Contains(o.stdout, "%!") {
		t.Error(o.stdout)
	}
}

func TestConfigSteersTheCheck(t *testing.T) {
	inLab(t)
	check := func(yaml, capture string) outcome {
		return uplens(t, "check", "--config", putFile(t, "c.yaml", "version: 1\n"+yaml), capture)
	}
	check("waivers:\n- {rule: rtp.marker-missing, reason: ticket 7}\n- {rule: amr.length, reason: old}", "faulty.pcap").
		want(t, exitClean, "waived (error) rtp.marker-missing", "ticket 7", "c.yaml:4: amr.length (old)")
	check("thresholds: {loss_percent: 1}", "lossy.pcap").want(t, exitClean)
	check("thresholds: {loss_percent: 0.5}", "lossy.pcap").want(t, exitFindings, "gate.loss", "1 of 100 packets")
	check("expect: [{at_least: 2, format: amr-be}]", "clean.pcap").want(t, exitClean)
	check("expect: [{at_least: 2, format: amr-be}]", "lossy.pcap").want(t, exitFindings, "at least 2 streams of amr-be")
	check("mode_sets: [{modes: [1], select: 192.0.2.0/24}]", "clean.pcap").want(t, exitFindings, "amr.mode-set")
	check("severities:\n  amr.mode-jmp: info", "clean.pcap").want(t, exitTrouble, "c.yaml:3:", "did you mean amr.mode-jump?")
}

func TestBaselineFailsOnlyOnWhatIsNew(t *testing.T) {
	stored := fileText(t, storedBatch)
	inLab(t)
	uplens(t, "check", "-o", "fresh.json", "faulty.pcap").want(t, exitFindings, "FAIL: 1 error in 2 streams; see fresh.json")
	putFile(t, "rerun.pcap", markerMissing(synth.Leg{Seed: 9, A: netip.MustParseAddrPort("192.0.2.1:7000")}).Pcap())
	putFile(t, "other.pcap", markerMissing(synth.Leg{A: netip.MustParseAddrPort("192.0.2.9:10000")}).Pcap())
	for _, baseline := range []string{"fresh.json", putFile(t, "stored.json", stored)} {
		uplens(t, "check", "--baseline", baseline, "rerun.pcap").want(t, exitClean, "baseline (error) rtp.marker-missing")
		uplens(t, "check", "--baseline", baseline, "other.pcap").want(t, exitFindings, "not seen again", "rtp.marker-missing from 192.0.2.1")
	}
	uplens(t, "check", "--baseline", "clean.pcap", "clean.pcap").want(t, exitTrouble, "baseline clean.pcap is not a report")
}

func TestSelection(t *testing.T) {
	t.Chdir(t.TempDir())
	second := markerMissing(synth.Leg{Signalling: synth.SIP, Index: 1, Start: time.Second})
	putFile(t, "two.pcap", synth.Join(synth.New(synth.Leg{Format: dissect.PCMA, NoDTX: true, Signalling: synth.SIP}), second).Pcap())
	uplens(t, "check", "--call", "1", "two.pcap").want(t, exitClean, "2 streams, 1 call")
	uplens(t, "check", "--call", "2", "two.pcap").want(t, exitFindings, "2 streams, 1 call")
	uplens(t, "check", "--stream", "1,2", "--call", "2", "two.pcap").want(t, exitFindings, "4 streams")
	uplens(t, "check", "--stream", "5", "two.pcap").want(t, exitTrouble, "there is no stream 5: two.pcap has 4")
	uplens(t, "calls", "--call", "3", "two.pcap").want(t, exitTrouble, "there is no call 3")
	uplens(t, "calls", "-v", "two.pcap").want(t, exitClean, " <-> ", "1 error", "INVITE", "stream 4 ends")
	if o := uplens(t, "streams", "--format", "csv", "--call", "2", "two.pcap").want(t, exitClean, "amr-be"); strings.Count(o.stdout, "\n") != 3 {
		t.Error(o.stdout)
	}
}

func TestOutputFiles(t *testing.T) {
	inLab(t)
	for name, begins := range map[string]string{"r.xml": "<?xml", "r.HTML": "<!DOCTYPE", "r.json": "{", "r.csv": "clean.pcap:"} {
		if o := uplens(t, "check", "-o", name, "clean.pcap").want(t, exitClean); o.stdout != "" || !strings.HasPrefix(fileText(t, name), begins) {
			t.Errorf("%s: %.40s", name, fileText(t, name))
		}
	}
	uplens(t, "check", "-o", "r.json", "--format", "text", "clean.pcap").want(t, exitClean)
	uplens(t, "check", "-o", "r.json", "broken.pcap").want(t, exitTrouble)
	if !strings.HasPrefix(fileText(t, "r.json"), "clean.pcap:") {
		t.Error("--format must beat the extension, and a failed run must leave the file alone")
	}
	uplens(t, "check", "-o", "./clean.pcap", "clean.pcap").want(t, exitTrouble, "would be overwritten")
	uplens(t, "check", "-w", "clean.pcap", "clean.pcap").want(t, exitTrouble, "would be overwritten")
	uplens(t, "check", "-w", "x", "-o", "x", "clean.pcap").want(t, exitTrouble, "the same file")
	uplens(t, "check", "-o", "no/such/r.json", "clean.pcap").want(t, exitTrouble, "cannot write no/such/r.json")
}

func TestAnInterruptedRunOnFilesNeverPasses(t *testing.T) {
	inLab(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var out strings.Builder
	if status := run(ctx, []string{"check", "clean.pcap", "lossy.pcap"}, nil, &out, &out); exitStatus(status) != exitTrouble || !strings.Contains(out.String(), "interrupted") {
		t.Errorf("exit status %d: %s", status, &out)
	}
}

func TestRulesCommand(t *testing.T) {
	uplens(t, "rules").want(t, exitClean, "amr.mode-jump", "gate.loss")
	uplens(t, "rules", "rtp.marker-missing").want(t, exitClean, "severity", "RFC 4867")
	uplens(t, "rules", "mode-jump").want(t, exitTrouble, "did you mean amr.mode-jump?")
	var list []struct{ ID, Severity, Clause string }
	if err := json.Unmarshal([]byte(uplens(t, "rules", "--format", "json", "mux").want(t, exitClean).stdout), &list); err != nil || len(list) < 2 {
		t.Fatal(list, err)
	}
	for _, r := range list {
		if !strings.HasPrefix(r.ID, "mux.") || r.Severity == "" || r.Clause == "" {
			t.Errorf("%+v", r)
		}
	}
}
