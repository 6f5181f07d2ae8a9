// Package docs is the manual. Its tests run the manual's commands, and follow its links.
package docs
