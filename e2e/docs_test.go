package e2e_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/topologies"
)

// A manualPage is the README or a page of docs/.
type manualPage struct{ path, text string }

func manual() []manualPage {
	var pages []manualPage
	for _, pattern := range []string{"../README.md", "../docs/*.md"} {
		paths, _ := filepath.Glob(pattern) // fails only for a bad pattern
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				panic(err)
			}
			pages = append(pages, manualPage{path, string(text)})
		}
	}
	return pages
}

var fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```")

// blocks returns the page's fenced blocks in a language.
func (p manualPage) blocks(language string) (blocks []string) {
	for _, match := range fencedBlock.FindAllStringSubmatch(p.text, -1) {
		if match[1] == language {
			blocks = append(blocks, match[2])
		}
	}
	return blocks
}

var (
	meshbedCall = regexp.MustCompile(`(?m)(?:^|&& |; )(?:\$ )?(?:sudo )?(?:\S*bin/)?meshbed ((?:'[^'\n]*'|"[^"\n]*"|[^#|>&;\n])+)`)
	shellWord   = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|\S)+`)
	shellQuoted = regexp.MustCompile(`'([^']*)'|"([^"]*)"`)
)

// calls returns the arguments of each call of meshbed in the page's shell blocks.
func (p manualPage) calls() (calls [][]string) {
	script := strings.ReplaceAll(strings.Join(p.blocks("sh"), ""), "\\\n", " ")
	for _, match := range meshbedCall.FindAllStringSubmatch(script, -1) {
		args := shellWord.FindAllString(match[1], -1)
		for i, word := range args {
			args[i] = shellQuoted.ReplaceAllString(word, "$1$2")
		}
		calls = append(calls, args)
	}
	return calls
}

// needsNoFile reports whether a source is a built-in scenario or a generator.
func needsNoFile(source string) bool {
	return strings.Contains(source, ":") || slices.ContainsFunc(topologies.Builtins(), func(b topologies.Builtin) bool { return b.Name == source })
}

// tryCall runs a call if that needs no file and no lab, and otherwise checks as much of it as it can.
func tryCall(args []string) {
	GinkgoHelper()
	helped := meshbed(slices.Insert(slices.Clone(args), 1, "--help")...)
	Expect(helped.Code).To(BeZero(), helped.Stderr)

	command, hasSource := args[0], len(args) > 1 && needsNoFile(args[1])
	highest := 0
	switch {
	case slices.Contains([]string{"list", "schema", "completion"}, command), hasSource && (command == "inspect" || command == "convert"):
	case !hasSource || !slices.Contains([]string{"run", "sweep", "up"}, command):
		return
	case slices.Contains(args, "virtual"):
		inspected := meshbed(inspectCall(args)...)
		Expect(inspected.Code).To(BeZero(), inspected.Stderr)
		// A run this short need not meet its expectations.
		args, highest = shortened(args), 1
	default:
		args = inspectCall(args)
	}
	ended := meshbed(args...)
	Expect(ended.Code).To(BeNumerically("<=", highest), ended.Stderr)
}

// inspectCall returns the call that loads the scenario of another call, as it is written, and runs nothing.
func inspectCall(args []string) []string {
	call := []string{"inspect", args[1]}
	for i, flag := range args[:len(args)-1] {
		if flag == "--set" || flag == "--seed" || flag == "--duration" {
			call = append(call, flag, args[i+1])
		}
	}
	return call
}

// shortened returns a call that runs for 4 s, with any warm-up that it sets cut to fit.
func shortened(args []string) []string {
	call := append(slices.Clone(args), "--duration", "4s")
	for i, arg := range call {
		if strings.HasPrefix(arg, "warmup=") {
			call[i] = "warmup=2s"
		}
	}
	return call
}

// hugeNetwork matches a generator of 10,000 nodes or more, whose run would starve the specs in real time beside it.
var hugeNetwork = regexp.MustCompile(`^\w+:\d{5,}$`)

var _ = Describe("The manual's examples", func() {
	It("are found", func() {
		pages := manual()
		Expect(pages).To(ContainElement(WithTransform(manualPage.calls, ContainElement(ContainElement("rescue")))))
		Expect(pages).To(ContainElement(WithTransform(func(p manualPage) []string { return p.blocks("yaml") }, ContainElement(HavePrefix("version: 1")))))
	})

	for _, page := range manual() {
		name := filepath.Base(page.path)
		for i, block := range page.blocks("yaml") {
			if !strings.HasPrefix(block, "version: 1") {
				continue
			}
			It(fmt.Sprintf("%s: YAML block %d loads, and passes if virtual time can run it", name, i+1), func() {
				path := writeFile("example.yaml", block)
				inspected := meshbed("inspect", path)
				Expect(inspected.Code).To(BeZero(), inspected.Stderr)
				if ran := meshbed("run", path, "--backend", "virtual"); ran.Code == 2 {
					Expect(ran.Stderr).To(MatchRegexp(`virtual time.*; use --backend`))
				} else {
					Expect(ran.Code).To(BeZero(), ran.Stdout+ran.Stderr)
				}
			})
		}
		for _, args := range page.calls() {
			text, body := fmt.Sprintf("%s: meshbed %s is accepted", name, strings.Join(args, " ")), func() { tryCall(args) }
			if slices.ContainsFunc(args, hugeNetwork.MatchString) {
				It(text, Serial, Label("slow"), body)
			} else {
				It(text, body)
			}
		}
	}
})
