package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestManPagesHaveEveryCommandAndFlag(t *testing.T) {
	dir := t.TempDir()
	uplens(t, "manual", dir).want(t, exitClean)
	top := fileText(t, filepath.Join(dir, "uplens.1"))
	for _, cmd := range listed(new(app).rootCommand()) {
		path := filepath.Join(dir, "uplens-"+cmd.Name()+".1")
		page := strings.ReplaceAll(fileText(t, path), `\-`, "-")
		if !strings.Contains(top, `.BR uplens\-`+cmd.Name()) {
			t.Errorf("uplens.1 lacks %s", cmd.Name())
		}
		for _, flag := range regexp.MustCompile(`--[a-z-]+`).FindAllString(cmd.Flags().FlagUsages(), -1) {
			if !strings.Contains(page, flag) {
				t.Errorf("the page of %s lacks %s", cmd.Name(), flag)
			}
		}
		if groff, err := exec.LookPath("groff"); err == nil {
			if out, _ := exec.Command(groff, "-Kutf8", "-man", "-Tutf8", "-ww", "-z", path).CombinedOutput(); len(out) > 0 {
				t.Errorf("groff on the page of %s: %s", cmd.Name(), out)
			}
		}
	}
	if got, want := roff(".amr --x\n.gsm '\\'"), "\\&.amr \\-\\-x\n\\&.gsm \\(aq\\e\\(aq"; got != want {
		t.Errorf("escaped as %q, want %q", got, want)
	}
}
