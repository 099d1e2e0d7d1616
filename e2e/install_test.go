package e2e_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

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
		succeed("make", "-C", clone, "install", "PREFIX="+prefix)
		succeed("make", "-C", clone, "dist", "VERSION=v1.2.3", "DIST="+dist, "ARCHES="+runtime.GOARCH)
		Expect(os.RemoveAll(clone)).To(Succeed())

		succeed("dpkg-deb", "--extract", filepath.Join(dist, "meshbed_1.2.3_"+runtime.GOARCH+".deb"), unpacked)
		Expect(readFile(unpacked, "lib/systemd/system/holsrd.service")).To(ContainSubstring("ExecStart=/usr/bin/holsrd"))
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
