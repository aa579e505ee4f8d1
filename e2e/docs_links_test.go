package e2e

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

var (
	fencedBlock  = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	codeSpan     = regexp.MustCompile("`[^`]*`")
	markdownLink = regexp.MustCompile(`\]\(([^)]+)\)`)
	headingLine  = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor  = regexp.MustCompile(`[^\w -]`)
)

// manualPages returns the README and every page under docs.
func manualPages(t *testing.T) []string {
	t.Helper()
	pages := []string{"../README.md"}
	err := filepath.WalkDir("../docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			pages = append(pages, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

func proseOf(t *testing.T, page string) string {
	t.Helper()
	return fencedBlock.ReplaceAllString(testenv.Read(t, page), "")
}

// anchorsOf spells each heading's anchor as GitHub does.
func anchorsOf(t *testing.T, page string) (anchors []string) {
	t.Helper()
	for _, heading := range headingLine.FindAllStringSubmatch(proseOf(t, page), -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

type pageLink struct{ file, anchor string }

// linksOf leaves out the links to other sites.
func linksOf(t *testing.T, page string) (links []pageLink) {
	t.Helper()
	for _, match := range markdownLink.FindAllStringSubmatch(codeSpan.ReplaceAllString(proseOf(t, page), ""), -1) {
		file, anchor, _ := strings.Cut(match[1], "#")
		switch {
		case file == "":
			links = append(links, pageLink{page, anchor})
		case !strings.Contains(file, "://"):
			links = append(links, pageLink{filepath.Join(filepath.Dir(page), file), anchor})
		}
	}
	return links
}

func TestEveryLinkInTheDocsLeadsToAFileAndAHeading(t *testing.T) {
	t.Parallel()
	for _, page := range manualPages(t) {
		for _, link := range linksOf(t, page) {
			if _, err := os.Stat(link.file); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if link.anchor != "" && !slices.Contains(anchorsOf(t, link.file), link.anchor) {
				t.Errorf("%s: %s has no heading #%s", page, link.file, link.anchor)
			}
		}
	}
}

func TestTheREADMELinksToEveryPageOfTheDocs(t *testing.T) {
	t.Parallel()
	pages := manualPages(t)
	links := linksOf(t, pages[0])

	for _, page := range pages[1:] {
		if !slices.ContainsFunc(links, func(link pageLink) bool { return link.file == page }) {
			t.Errorf("the README has no link to %s", page)
		}
	}
}
