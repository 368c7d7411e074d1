package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDiffOfACaptureWithItself(t *testing.T) {
	const sample = "../../samples/gst-gsm.pcapng"
	saved := filepath.Join(t.TempDir(), "saved")
	uplens(t, "check", "--fail-on", "never", "--format", "json", "-o", saved, sample).want(t, exitClean)
	uplens(t, "diff", saved, sample).want(t, exitClean, "PASS: no change")
	uplens(t, "diff", "--format", "json", sample, saved).want(t, exitClean, `"changes":[]`)
	uplens(t, "diff", storedGated, "../../samples/mgw-iu-amr-rate.pcap", "--config", "testdata/lab.yaml").want(t, exitClean)
	uplens(t, "diff", storedBatch, storedBatch).want(t, exitClean)
	uplens(t, "diff", sample).want(t, exitTrouble, "name two")
	uplens(t, "diff", sample, "absent").want(t, exitTrouble, "absent")
	uplens(t, "diff", "../../docs/report.schema.json", sample).want(t, exitTrouble, "is not a report")
}

func TestDiffComparesWhatIsReadable(t *testing.T) {
	const sample = "../../samples/gst-pcma.pcap"
	folder := t.TempDir()
	for name, text := range map[string]string{"good.pcap": fileText(t, sample), "broken.pcap": "no capture at all"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	uplens(t, "diff", sample, folder).want(t, exitTrouble, "no change", "broken.pcap")
	stored := saved(t, "folder.json", []byte(uplens(t, "check", "--format", "json", folder).stdout))
	uplens(t, "diff", sample, stored).want(t, exitTrouble, "no change", "folder.json records an error", "broken.pcap")
}

func TestTheTrunkBeforeAndAfterItsUpgrade(t *testing.T) {
	const before, after = "../../../shared/captures/trunk/old.pcap", "../../../shared/captures/trunk/new.pcap"
	if _, err := os.Stat(before); err != nil {
		t.Skip(err)
	}
	out := uplens(t, "diff", "--format", "json", before, after).want(t, exitFindings,
		`"198.51.100.2","name":"","subject":"loss","change":"worse"`, `"198.51.100.3","name":"","subject":"rtp.marker-unexpected","change":"fixed"`,
		`"198.51.100.4","name":"","subject":"media.late","change":"new"`).stdout
	if strings.Contains(out, "198.51.100.1") {
		t.Errorf("the sound gateway changed:\n%s", out)
	}
	baseline := filepath.Join(t.TempDir(), "baseline.json")
	uplens(t, "check", "-o", baseline, before).want(t, exitFindings)
	uplens(t, "check", "--baseline", baseline, before).want(t, exitClean)
	uplens(t, "check", "--baseline", baseline, after).want(t, exitFindings, "loss went from 2.7% to 23.5%")
}

func TestNodesAreNamedEverywhereAndTheNameStaysText(t *testing.T) {
	config := filepath.Join(t.TempDir(), "c.yaml")
	if err := os.WriteFile(config, []byte("version: 1\nnodes: [{name: '=<i>box', select: 0.0.0.0/0}]"), 0o600); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]string{
		"nodes": "=<i>box", "nodes --format json": `"name":"=<i>box"`, "nodes --format csv": ",'=<i>box,",
		"streams": "=<i>box:", "streams --format csv": ",'=<i>box,", "calls -v": "=<i>box:",
		"check --fail-on never":                "It starts at =<i>box (",
		"check --fail-on never --format html":  "<b>=&lt;i&gt;box (",
		"check --fail-on never --format junit": `name="nodes"><system-out>=&lt;i&gt;box (`,
	} {
		uplens(t, append(strings.Fields(args), "--config", config, "../../samples/mgw-iu-amr.pcap")...).want(t, exitClean, want)
	}
}
