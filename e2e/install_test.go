package e2e_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"
)

// succeed runs a tool and returns what it printed.
func succeed(tool string, args ...string) string {
	GinkgoHelper()
	ended := finish(start(exec.Command(tool, args...)))
	Expect(ended.Code).To(BeZero(), ended.Stderr)
	return ended.Stdout
}

var _ = Describe("Installing", func() {
	It("completes commands and built-in names, and prints a schema for editors", func() {
		Expect(meshbed("completion", "bash").Stdout).To(ContainSubstring("__start_meshbed"))
		Expect(meshbed("__complete", "run", "res").Stdout).To(HavePrefix("rescue\n"))
		Expect(meshbed("__complete", "run", "rescue", "--backend", "").Stdout).To(HavePrefix("netns\ndocker\nvirtual\n"))
		schema := decode[struct{ Properties map[string]json.RawMessage }](meshbed("schema"))
		Expect(schema.Properties).To(And(HaveKey("radios"), HaveKey("expect")))
	})

	It("gives packages versions that sort as their tags do", func() {
		need("bash", "dpkg")
		tags := []string{"5a1539f", "v1.2.3-beta.2", "v1.2.3-rc1", "v1.2.3-rc1-4-g5a1539f", "v1.2.3", "v1.2.3-4-g5a1539f", "v1.2.4-rc1"}
		version := func(tag string) string { return strings.TrimSpace(succeed("../.ci/deb-version", tag)) }
		for i := range tags[1:] {
			succeed("dpkg", "--compare-versions", version(tags[i]), "lt", version(tags[i+1]))
		}
	})

	It("fetches a guest's kernel that is split into a binary and its modules", func() {
		need("dpkg-deb", "xz")
		// These stand in for apt, with three packages of one file each.
		tools, guest := tempDir(), tempDir()
		for name, script := range map[string]string{
			"apt-cache": `case "$*" in *linux-image-meta*) echo "  Depends: linux-image-7";; *linux-image-7*) printf '  Depends: %s\n' linux-binary-7 linux-modules-7 kmod;; esac`,
			"apt-get": `for name; do
				case $name in linux-binary-7) file=boot/vmlinuz-7;; linux-modules-7) file=usr/lib/modules/7/veth.ko;; busybox-static) file=usr/bin/busybox;; *) continue;; esac
				mkdir -p -m 755 $name/DEBIAN $name/${file%/*}
				echo $name >$name/$file
				case $file in *.ko) xz $name/$file;; esac
				printf 'Package: %s\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: none\n' $name >$name/DEBIAN/control
				dpkg-deb --build $name >/dev/null
			done`,
		} {
			Expect(os.WriteFile(filepath.Join(tools, name), []byte("#!/bin/sh\n"+script), 0o755)).To(Succeed())
		}
		succeed("env", "PATH="+tools+":"+os.Getenv("PATH"), "../.ci/guest-kernel", guest, "linux-image-meta")
		Expect(readFile(guest, "vmlinuz") + readFile(guest, "modules/veth.ko")).To(Equal("linux-binary-7\nlinux-modules-7\n"))
	})

	It("runs rescue from the .deb, from a clone, and with no holsrd beside meshbed", Serial, Label("slow"), func() {
		need("go", "make", "git", "dpkg-deb", "tar")
		needLabs()
		repository, err := filepath.Abs("..")
		Expect(err).NotTo(HaveOccurred())
		if _, err := os.Stat(filepath.Join(repository, ".git")); err != nil {
			Skip("the source is not a git checkout")
		}
		clone, prefix, dist, unpacked, alone := tempDir(), tempDir(), tempDir(), tempDir(), tempDir()
		succeed("git", "-c", "safe.directory=*", "clone", "--quiet", "file://"+repository, clone)
		if os.Geteuid() == 0 {
			// As under sudo, the checkout is another user's.
			succeed("chown", "-R", "65534", clone)
		}
		GinkgoT().Setenv("GOFLAGS", "-buildvcs=auto")
		succeed("make", "-C", clone, "install", "PREFIX="+prefix)
		Expect(readFile(prefix, "lib/systemd/system/holsrd.service")).To(ContainSubstring("ExecStart=" + prefix + "/bin/holsrd "))
		succeed("make", "-C", clone, "dist", "VERSION=v1.2.3", "DIST="+dist, "ARCHES="+runtime.GOARCH)
		Expect(os.RemoveAll(clone)).To(Succeed())

		succeed("dpkg-deb", "--extract", filepath.Join(dist, "meshbed_1.2.3_"+runtime.GOARCH+".deb"), unpacked)
		Expect(readFile(unpacked, "lib/systemd/system/holsrd.service")).To(ContainSubstring("ExecStart=/usr/bin/holsrd"))
		Expect(readFile(unpacked, "usr/share/meshbed/apparmor.d/meshbed")).To(ContainSubstring("  userns,"))
		Expect(readFile(unpacked, "usr/share/doc/meshbed/NOTICES")).To(ContainSubstring("SIL OPEN FONT LICENSE"))
		for _, name := range []string{"meshbed", "holsrd"} {
			Expect(succeed(filepath.Join(unpacked, "usr/bin", name), "--version")).To(ContainSubstring("v1.2.3"))
		}
		archive := "meshbed_v1.2.3_linux_" + runtime.GOARCH
		succeed("tar", "-xzf", filepath.Join(dist, archive+".tar.gz"), "-C", alone, "--strip-components=1", archive+"/meshbed")

		var sessions []*gexec.Session
		for _, dir := range []string{filepath.Join(unpacked, "usr/bin"), filepath.Join(prefix, "bin"), alone} {
			command := exec.Command(filepath.Join(dir, "meshbed"), "run", "rescue")
			command.Dir = tempDir()
			sessions = append(sessions, start(command))
		}
		for _, session := range sessions {
			ended := finish(session)
			Expect(ended.Code).To(BeZero(), ended.Stdout+ended.Stderr)
		}
	})
})
