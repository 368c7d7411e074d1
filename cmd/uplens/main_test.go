package main

import (
	"bytes"
	"strings"
	"testing"
)

// outcome is what one run of the program left behind.
type outcome struct {
	stdout, stderr string
	status         exitStatus
}

// uplens runs the program in this process, with an empty standard input.
func uplens(t *testing.T, args ...string) outcome {
	t.Helper()
	return uplensWithInput(t, nil, args...)
}

func uplensWithInput(t *testing.T, stdin []byte, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(t.Context(), args, bytes.NewReader(stdin), &stdout, &stderr)
	return outcome{stdout.String(), stderr.String(), exitStatus(status)}
}

// want checks the exit status, and that each text is on standard output or standard error.
func (o outcome) want(t *testing.T, status exitStatus, texts ...string) outcome {
	t.Helper()
	if o.status != status {
		t.Fatalf("exit status %d, want %d\n%s%s", o.status, status, o.stdout, o.stderr)
	}
	for _, text := range texts {
		if !strings.Contains(o.stdout+o.stderr, text) {
			t.Fatalf("%q is not in:\n%s%s", text, o.stdout, o.stderr)
		}
	}
	return o
}

func TestHelpVersionAndCompletion(t *testing.T) {
	uplens(t, "--help").want(t, exitClean, "Examples:", "--decode-as FORMAT[@SELECTOR]")
	uplens(t).want(t, exitTrouble, "Usage:")
	uplens(t, "--version").want(t, exitClean, "uplens version")
	uplens(t, "completion", "bash").want(t, exitClean, "__start_uplens")
	uplens(t, "__complete", "check", "--profile", "").want(t, exitClean, "nb-sip\n")
}

func TestWrongUsageNamesTheCause(t *testing.T) {
	for args, cause := range map[string]string{
		"chek x.pcap":                    `did you mean "check"?`,
		"check":                          "no input",
		"check --nope x":                 `See "uplens check --help"`,
		"check --format pdf x":           "use one of",
		"check --profile gsm x":          `unknown profile "gsm"`,
		"check --decode-as amr-be@foo x": `"foo" is not a selector`,
		"check --mode-set 0,9 x":         `"9" is not a mode`,
		"check --workers -1 x":           "--workers must be",
		"check -i lo x":                  "not both",
		"check -f udp x":                 "needs -i",
		"check -w - x":                   "-w needs a file",
		"check --config missing.yaml x":  "config missing.yaml cannot be read",
	} {
		if o := uplens(t, strings.Fields(args)...).want(t, exitTrouble, cause); o.stdout != "" {
			t.Errorf("%s wrote a report: %s", args, o.stdout)
		}
	}
}
