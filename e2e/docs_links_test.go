package e2e_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var (
	relativeLink    = regexp.MustCompile(`\]\(([^):\s]+)\)`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor     = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the names that GitHub gives a page's headings.
func anchors(markdown string) (names []string) {
	for _, heading := range markdownHeading.FindAllStringSubmatch(fencedBlock.ReplaceAllString(markdown, ""), -1) {
		names = append(names, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}

var _ = Describe("The manual's links", func() {
	for _, page := range manual() {
		It("lead somewhere from "+filepath.Base(page.path), func() {
			var broken []string
			for _, link := range relativeLink.FindAllStringSubmatch(fencedBlock.ReplaceAllString(page.text, ""), -1) {
				file, anchor, _ := strings.Cut(link[1], "#")
				target := page.path
				if file != "" {
					target = filepath.Join(filepath.Dir(page.path), file)
				}
				if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(anchors(readFile(target)), anchor) {
					broken = append(broken, link[1])
				}
			}
			Expect(broken).To(BeEmpty())
		})
	}
})
