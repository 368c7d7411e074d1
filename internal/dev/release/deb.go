package main

import (
	"bytes"
	"compress/gzip"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// The unit reloads with the kill of procps, and its ProtectProc came with systemd 247. The program needs neither.
const control = `Package: uplens
Version: %s
Architecture: %s
Maintainer: %s
Installed-Size: %d
Depends: procps
Suggests: systemd (>= 247), tcpdump, sox, libsox-fmt-base
Section: net
Priority: optional
Description: dissector and conformance checker for mobile voice
 uplens finds the voice streams in a capture or on an interface (Iu UP, Nb UP,
 AoIP, Abis, Osmux, AMR, AMR-WB, EVS, GSM FR, EFR and HR, PCM, CSData) and holds
 them to TS 26.102, TS 48.103 and the RFCs.
`

// The package enables no monitor. Those that run are restarted by an upgrade, and stopped by a removal.
var maintainerScripts = []file{
	systemdScript("postinst", "configure", "systemctl daemon-reload && systemctl try-restart 'uplens-monitor@*.service'"),
	systemdScript("prerm", "remove", "systemctl stop 'uplens-monitor@*.service'"),
	systemdScript("postrm", "remove", "systemctl daemon-reload"),
}

func systemdScript(name, action, command string) file {
	const script = "#!/bin/sh\nset -e\nif [ \"$1\" = %s ] && [ -z \"$DPKG_ROOT\" ] && [ -d /run/systemd/system ]; then\n\t%s || true\nfi\n"
	return file{name, fmt.Appendf(nil, script, action, command), true}
}

var completionDirs = map[string]string{
	completionFiles["bash"]: "usr/share/bash-completion/completions/",
	completionFiles["zsh"]:  "usr/share/zsh/vendor-completions/",
	completionFiles["fish"]: "usr/share/fish/vendor_completions.d/",
}

// installed returns the files of the package, by their paths below the root.
func (r *release) installed(program []byte) ([]file, error) {
	files := append(under(docDir, r.documents), file{"usr/bin/uplens", program, true})
	for _, f := range r.documents {
		if path.Ext(f.path) == ".service" {
			files = append(files, file{path: "usr/lib/systemd/system/" + path.Base(f.path), data: f.data})
		}
	}
	for _, f := range r.completions {
		if dir, ok := completionDirs[path.Base(f.path)]; ok {
			files = append(files, file{path: dir + path.Base(f.path), data: f.data})
		}
	}
	compressed := []file{r.changelog()}
	for _, f := range r.manPages {
		compressed = append(compressed, file{path: "usr/share/man/man1/" + path.Base(f.path), data: f.data})
	}
	for _, f := range compressed {
		var b bytes.Buffer
		w, _ := gzip.NewWriterLevel(&b, gzip.BestCompression) // Debian Policy §12.1, §12.7; the level is valid
		_, err := w.Write(f.data)
		if err = errors.Join(err, w.Close()); err != nil {
			return nil, err
		}
		files = append(files, file{path: f.path + ".gz", data: b.Bytes()})
	}
	return under(".", append(files, r.copyright(), lintianOverrides)), nil
}

// writeDeb writes the format of deb(5): an ar archive of a version, the control files and the data.
// nfpm could replace just this function, and would bring some 40 modules into every "go test ./...".
func (r *release) writeDeb(w io.Writer, arch string, program []byte) error {
	files, err := r.installed(program)
	if err != nil {
		return err
	}
	var sums []byte
	kibibytes := 0
	for _, f := range files {
		sums = fmt.Appendf(sums, "%x  %s\n", md5.Sum(f.data), strings.TrimPrefix(f.path, "./"))
		kibibytes += (len(f.data) + 1023) / 1024
	}
	controls := slices.Concat(maintainerScripts, []file{
		{path: "control", data: fmt.Appendf(nil, control, r.version, arch, r.maintainer, kibibytes)}, {path: "md5sums", data: sums},
	})
	var controlTar, dataTar bytes.Buffer
	if err := errors.Join(writeTarGz(&controlTar, under(".", controls), r.time), writeTarGz(&dataTar, files, r.time)); err != nil {
		return err
	}
	deb := []byte("!<arch>\n")
	for _, f := range []file{{path: "debian-binary", data: []byte("2.0\n")}, {path: "control.tar.gz", data: controlTar.Bytes()}, {path: "data.tar.gz", data: dataTar.Bytes()}} {
		deb = append(fmt.Appendf(deb, "%-16s%-12d%-6d%-6d%-8s%-10d`\n", f.path, r.time.Unix(), 0, 0, "100644", len(f.data)), f.data...)
		if len(f.data)%2 == 1 {
			deb = append(deb, '\n')
		}
	}
	_, err = w.Write(deb)
	return err
}
