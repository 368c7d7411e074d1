package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// build packs the checkout's documents with stand-ins for what the compiler makes, and returns the folder.
func build(t *testing.T, to target, want ...string) string {
	t.Helper()
	documents, err := readDocuments(os.DirFS("../../.."))
	must(t, err)
	r := &release{version: "1.2.3", maintainer: "Tests <tests@example.org>", time: time.Unix(1e9, 0), documents: documents, manPages: []file{{path: "man/uplens.1", data: []byte(".TH")}}}
	r.thirdParty = []byte("Copyright 2020 A\nApache License\n Version 2.0, January 2004\nthe terms or additional liability.\nCopyright 2021 B\n")
	for _, name := range completionFiles {
		r.completions = append(r.completions, file{path: "completions/" + name})
	}
	dir, packages := t.TempDir(), r.packages(to, []byte("#!/bin/sh\necho it runs\n"))
	if got := slices.Sorted(maps.Keys(packages)); !slices.Equal(got, want) {
		t.Fatalf("packages %v, want %v", got, want)
	}
	for name, write := range packages {
		var b bytes.Buffer
		must(t, write(&b))
		must(t, os.WriteFile(filepath.Join(dir, name), b.Bytes(), 0o600))
	}
	return dir
}

func runIn(t *testing.T, dir string, command ...string) string {
	t.Helper()
	if _, err := exec.LookPath(command[0]); err != nil && !filepath.IsAbs(command[0]) {
		t.Skip(err)
	}
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, out)
	}
	return string(out)
}

func holds(t *testing.T, unpacked fs.FS, dir string, paths ...string) {
	t.Helper()
	for _, path := range paths {
		if _, err := fs.Stat(unpacked, dir+"/"+path); err != nil {
			t.Error(err)
		}
	}
}

func TestZip(t *testing.T) {
	const name = "uplens_1.2.3_windows_arm64"
	archive, err := zip.OpenReader(filepath.Join(build(t, target{"windows", "arm64"}, name+".zip"), name+".zip"))
	must(t, err)
	defer archive.Close()
	holds(t, archive, name, "uplens.exe", "completions/uplens.ps1", "docs/install.md", "samples/sip-amr.pcap")
}

func TestTar(t *testing.T) {
	const name = "uplens_1.2.3_darwin_amd64"
	dir := build(t, target{"darwin", "amd64"}, name+".tar.gz")
	runIn(t, dir, "tar", "-xzf", name+".tar.gz")
	holds(t, os.DirFS(dir), name, "man/uplens.1", "completions/_uplens", "docs/install.md", "samples/sip-amr.pcap")
	if got := runIn(t, dir, filepath.Join(dir, name, "uplens")); got != "it runs\n" {
		t.Error(got)
	}
}

func TestDeb(t *testing.T) {
	const name = "uplens_1.2.3_arm64.deb"
	dir := build(t, target{"linux", "arm64"}, "uplens_1.2.3_arm64.deb", "uplens_1.2.3_linux_arm64.tar.gz")
	if got, want := runIn(t, dir, "dpkg-deb", "--field", name, "Version", "Architecture", "Depends"), "Version: 1.2.3\nArchitecture: arm64\nDepends: procps\n"; got != want {
		t.Errorf("fields %q, want %q", got, want)
	}
	runIn(t, dir, "dpkg-deb", "--raw-extract", name, "root")
	root := filepath.Join(dir, "root")
	runIn(t, root, "md5sum", "--quiet", "--check", "DEBIAN/md5sums")
	runIn(t, root, "sh", "-n", "DEBIAN/postinst")
	const terms = "Copyright 2020 A\nApache License 2.0: see /usr/share/common-licenses/Apache-2.0.\nCopyright 2021 B\n"
	if got := runIn(t, root, "cat", docDir+"/copyright"); !strings.HasSuffix(got, terms) {
		t.Error(got)
	}
	holds(t, os.DirFS(root), "usr", "share/doc/uplens/changelog.gz", "share/man/man1/uplens.1.gz", "share/bash-completion/completions/uplens",
		"share/zsh/vendor-completions/_uplens", "share/fish/vendor_completions.d/uplens.fish", "share/doc/uplens/samples/sip-amr.pcap")
	if got := runIn(t, dir, filepath.Join(root, "usr/bin/uplens")); got != "it runs\n" {
		t.Error(got)
	}
}

func TestWrongUsage(t *testing.T) {
	t.Chdir("../../..")
	for cause, given := range map[string][2]string{"unknown target": {"1.0", "plan9/386"}, "must begin with a digit": {"v1 -X", allTargets}} {
		r := &release{version: given[0], maintainer: "Tests"}
		if err := r.run(t.TempDir(), given[1]); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v: error %v, want %q", given, err, cause)
		}
	}
}
