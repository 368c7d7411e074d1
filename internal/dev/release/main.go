// Release builds the archives and the Debian packages of uplens. Run it at the top of the checkout:
//
//	go run ./internal/dev/release [-version 1.2.3] [-o dist] [-targets linux/amd64,…]
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"uplens/internal/sys/safefile"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

// target is a GOOS and a GOARCH. Debian has the same names for these architectures.
type target struct{ os, arch string }

// release is what all the targets have in common.
type release struct {
	version, maintainer string
	// time is that of every file, so that one commit gives the same octets each time.
	time time.Time
	// The files, by their paths within an archive.
	documents, manPages, completions []file
	// thirdParty is the licences of what the programs contain.
	thirdParty []byte
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("release: ")
	r := new(release)
	flag.StringVar(&r.version, "version", "", "the version (default: from git)")
	flag.StringVar(&r.maintainer, "maintainer", "", "the Maintainer field of the Debian package (default: the last commit's author)")
	dir := flag.String("o", "dist", "the folder to write to")
	targets := flag.String("targets", allTargets, "the systems to build for")
	if flag.Parse(); flag.NArg() > 0 {
		log.Fatalf("unexpected argument %q", flag.Arg(0))
	}
	if err := r.run(*dir, *targets); err != nil {
		log.Fatal(err)
	}
}

func parseTargets(list string) (targets []target, err error) {
	for name := range strings.SplitSeq(list, ",") {
		if !slices.Contains(strings.Split(allTargets, ","), name) {
			return nil, fmt.Errorf("unknown target %q: use some of %s", name, allTargets)
		}
		system, arch, _ := strings.Cut(name, "/")
		targets = append(targets, target{system, arch})
	}
	return targets, nil
}

// validVersion is safe in a file name, a linker flag and a Debian control file.
var validVersion = regexp.MustCompile(`^[0-9][0-9A-Za-z.+~-]*$`)

func (r *release) run(dir, list string) error {
	targets, err := parseTargets(list)
	if err != nil {
		return err
	}
	if _, err := os.Stat(mainPackage); err != nil {
		return errors.New("run this at the top of the checkout")
	}
	if err := r.identify(); err != nil {
		return err
	}
	if !validVersion.MatchString(r.version) {
		return fmt.Errorf("the version %q must begin with a digit, as in 1.2.3", r.version)
	}
	if err := makeIgnored(dir); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "uplens-release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := r.gather(scratch, targets); err != nil {
		return err
	}
	var sums []byte
	for _, t := range targets {
		program, err := r.compile(t, filepath.Join(scratch, "program"))
		if err != nil {
			return err
		}
		packages := r.packages(t, program)
		for _, name := range slices.Sorted(maps.Keys(packages)) {
			sum, path := sha256.New(), filepath.Join(dir, name)
			if err := safefile.Write(path, 0o666, func(w io.Writer) error { return packages[name](io.MultiWriter(w, sum)) }); err != nil {
				return err
			}
			sums = fmt.Appendf(sums, "%x  %s\n", sum.Sum(nil), name)
			fmt.Println(path)
		}
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o666)
}

// makeIgnored makes a folder that git ignores. One that is there already is left as it is.
func makeIgnored(dir string) error {
	if _, err := os.Stat(dir); err == nil {
		return nil
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, ".gitignore"), []byte("*\n"), 0o666)
}

// packages returns a writer for each of a target's files, by name.
func (r *release) packages(t target, program []byte) map[string]func(io.Writer) error {
	base := fmt.Sprintf("uplens_%s_%s_%s", r.version, t.os, t.arch)
	if t.os == "windows" {
		files := under(base, slices.Concat([]file{{"uplens.exe", program, true}}, r.documents, r.completions))
		return map[string]func(io.Writer) error{base + ".zip": func(w io.Writer) error { return writeZip(w, files, r.time) }}
	}
	files := under(base, slices.Concat([]file{{"uplens", program, true}}, r.documents, r.completions, r.manPages))
	all := map[string]func(io.Writer) error{base + ".tar.gz": func(w io.Writer) error { return writeTarGz(w, files, r.time) }}
	if t.os == "linux" {
		all[fmt.Sprintf("uplens_%s_%s.deb", r.version, t.arch)] = func(w io.Writer) error { return r.writeDeb(w, t.arch, program) }
	}
	return all
}
