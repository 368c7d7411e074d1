package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// errMeantForDump is the root command's answer to a flag of tshark's that dump has.
var errMeantForDump = errors.New("the flags are those of dump")

// tsharkFlag is one that a command of uplens may lack, and what does its job.
type tsharkFlag struct {
	names   []string
	instead string
}

const (
	useTcpdump = "capture with tcpdump, and pipe it in: tcpdump -U -w - | uplens -"
	useEditcap = "uplens writes plain pcapng; editcap changes or annotates it"
)

// tsharkFlags has all that tshark 4.0 lists in its help.
var tsharkFlags = []tsharkFlag{
	{[]string{"-i", "--interface", "-f", "-D", "--list-interfaces"}, "uplens, check, streams, calls, dump and monitor capture live"},
	{[]string{"-r", "--read-file", "-c"}, "the commands that read packets take -r FILE and -c N"},
	{[]string{"-s", "--snapshot-length"}, "uplens captures whole packets, as it checks their payloads"},
	{[]string{"-p", "--no-promiscuous-mode", "-I", "--monitor-mode", "-y", "--linktype", "-L", "--list-data-link-types",
		"--time-stamp-type", "--list-time-stamp-types"}, useTcpdump},
	{[]string{"-B", "--buffer-size"}, "use uplens monitor --capture-buffer SIZE"},
	{[]string{"-a", "--autostop"}, "use --duration 30s or -c N"},
	{[]string{"-b", "--ring-buffer"}, "use uplens monitor --evidence DIR, which keeps the packets around each fault within a quota"},
	{[]string{"-M"}, "use uplens monitor, which forgets the streams that have ended"},
	{[]string{"-R", "--read-filter"}, "use -Y FILTER with uplens dump or uplens extract"},
	{[]string{"-Y", "--display-filter"}, "uplens dump and uplens extract take it; --stream and --call narrow a report"},
	{[]string{"-2"}, "uplens always judges a packet by the whole capture, so leave it out"},
	{[]string{"-n", "-N", "-H", "-W"}, "uplens looks up no names; the file of --config can name nodes"},
	{[]string{"-d", "--enable-protocol", "--disable-protocol", "--enable-heuristic", "--disable-heuristic"},
		"uplens finds RTP by itself; --decode-as FORMAT[@SELECTOR] overrides it, and uplens dump takes -d"},
	{[]string{"-w", "-U"}, "use uplens extract FILE -Y FILTER -w OUT.pcapng, or uplens check -i IFACE -w OUT.pcapng"},
	{[]string{"-F", "--capture-comment"}, useEditcap},
	{[]string{"-g"}, "set the umask, or use chmod"},
	{[]string{"-C", "-o"}, "use --config FILE, --decode-as, --profile or --mode-set"},
	{[]string{"-V", "-O", "-x", "-e", "-E", "-t", "-P", "--print", "-l"}, "uplens dump takes it"},
	{[]string{"-T"}, "use --format; uplens dump takes -T"},
	{[]string{"-z"}, "uplens dump takes -z rtp,streams and -z expert; uplens streams and uplens check say more"},
	{[]string{"-q", "-Q"}, "uplens dump takes it; -o FILE keeps a report off standard output"},
	{[]string{"-S"}, "a blank line parts the trees of uplens dump -V; for a script, use -T ek or -T fields"},
	{[]string{"--hexdump"}, "use uplens dump -x"},
	{[]string{"-j", "-J"}, "use uplens dump -T json -e FIELD, or -O PROTOCOLS for trees"},
	{[]string{"-u"}, "uplens dump prints seconds, or with -t a the time of day"},
	{[]string{"-X"}, "uplens has no plug-ins, and tells a file's format by its content"},
	{[]string{"--export-objects"}, "use uplens audio FILE -o DIR"},
	{[]string{"-K", "--export-tls-session-keys"}, "uplens reads neither Kerberos nor TLS"},
	{[]string{"--color"}, "reports and the terminal UI are in colour on a terminal, unless NO_COLOR is set"},
	{[]string{"--no-duplicate-keys"}, "uplens dump -T json always merges them, so leave it out"},
	{[]string{"-G", "--elastic-mapping-filter"}, "use uplens fields, or uplens fields --format json"},
	{[]string{"--temp-dir"}, "set TMPDIR"},
	{[]string{"--log-level", "--log-fatal", "--log-domains", "--log-debug", "--log-noisy", "--log-file"}, "uplens keeps no log; its notices go to standard error"},
	{[]string{"-v", "--version"}, "use uplens --version; uplens check -v lists everything"},
}

// explainFlag adds to an error in the flags what to use in place of one of tshark's.
func explainFlag(cmd *cobra.Command, err error) error {
	if p, ok := errors.AsType[preference](err); ok {
		err = p // pflag quotes the value, which may hold keys
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		name := "--" + unknown.GetSpecifiedName()
		if unknown.GetSpecifiedShortnames() != "" {
			name = name[1:]
		}
		if !cmd.HasParent() && dumpHasShort(cmd, name) {
			return errMeantForDump
		}
		if i := slices.IndexFunc(tsharkFlags, func(f tsharkFlag) bool { return slices.Contains(f.names, name) }); i >= 0 {
			err = fmt.Errorf("%s lacks tshark's %s: %s", cmd.CommandPath(), name, tsharkFlags[i].instead)
		}
	}
	return fmt.Errorf("%w\nSee \"%s --help\".", err, cmd.CommandPath()) //nolint:revive,staticcheck // shown as it is
}

// dumpHasShort reports whether dump has a flag, with a one-letter form as tshark's have.
func dumpHasShort(root *cobra.Command, name string) (found bool) {
	dump, _, _ := root.Find([]string{"dump"}) // it is there
	dump.Flags().VisitAll(func(f *pflag.Flag) {
		found = found || f.Shorthand != "" && (name == "-"+f.Shorthand || name == "--"+f.Name)
	})
	return found
}

// addTsharkFlags adds the flags that dump has only so that tshark's command lines work.
func (f *dumpFlags) addTsharkFlags(cmd *cobra.Command) {
	fs := cmd.Flags()
	fs.BoolP("no-names", "n", false, "accepted for tshark's sake, as are -2, -l and -P: no names are ever looked up")
	for name, short := range map[string]string{"two-pass": "2", "flush": "l", "print": "P"} {
		fs.BoolP(name, short, false, "")
		fs.Lookup(name).Hidden = true
	}
	fs.BoolVarP(&f.quiet, "quieter", "Q", false, "")
	fs.Lookup("quieter").Hidden = true
	fs.VarP(listValue(f.addPreference), "preference", "o", "a tshark preference, `NAME:VALUE`: uplens says what to use in its place")
}

// addPreference lets through those that change nothing.
func (f *dumpFlags) addPreference(text string) error {
	p, ok := preferenceOf(text)
	switch {
	case !ok:
		return errors.New(`it is no tshark preference; "uplens check -o FILE" writes a report, and "uplens dump > FILE" packets`)
	case p.instead != "":
		return p
	}
	f.needless = append(f.needless, p)
	return nil
}
