package policy_test

import (
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// workedExamples are small enough to follow on paper. A letter is a request for
// that page, and a capital is a write.
var workedExamples = []struct {
	policy            string
	frames            int
	requests, victims string
	relative, why     string // the relative chooses otherwise
}{
	{"lru", 3, "abcad", "b", "fifo", "the hit saves a"},
	{"fifo", 3, "abcad", "a", "lru", "the hit changes nothing"},
	{"lifo", 3, "abcad", "c", "mru", "c came in last"},
	{"mru", 3, "abcad", "a", "lifo", "a was used last"},
	{"lfu", 3, "aabcd", "b", "lru", "a has two references"},
	{"mfu", 3, "abbcd", "b", "lfu", "b has two references"},
	{"lfu-da", 2, "aaabcde", "bca", "lfu", "the age lifts d to a's count of 3"},
	{"clock", 3, "abcbade", "ca", "lru", "the hand does not know that b was hit before a"},
	{"gclock(initial=0)", 2, "abacd", "bc", "clock", "one hit lasts several turns"},
	{"clock-sweep", 2, "aaaaaaabcde", "bca", "gclock", "hits add up, but only to 5"},
	{"sieve", 3, "abcadef", "bcd", "clock", "the hand meets the new pages before it returns to a"},
	{"2q", 4, "abcdaeafghi", "abcdef", "2q-simple", "only a's return through A1out promotes it"},
	{"2q-simple", 4, "abcdaeafghi", "bcdef", "2q", "a's first hit promotes it"},
	{"sfifo", 4, "abcdbae", "b", "lru", "only the hit in the secondary buffer counts"},
	{"w2r", 3, "ac", "b", "lru", "prefetching d replaces b, prefetched in vain"},
	{"arc", 3, "aabcdbe", "bca", "2q-simple", "b's ghost wins T1 a frame from T2"},
	{"car", 3, "abcbacd", "a", "arc", "pages enter T2 in the hand's order, not that of their hits"},
	{"cart", 2, "abcade", "abcd", "car", "a returns as a long-term page"},
	{"lirs", 3, "abcdabcd", "cdc", "lru", "a and b stay LIR through the loop"},
	{"lru-mis(hot=0.5)", 4, "aabbccdef", "ad", "lru", "d entered below b and c"},
	{"fbr(new=0.25,old=0.75)", 4, "aabcbde", "a", "lfu", "a's hit in the new section is not counted"},
	{"lru-k(correlated=0)", 3, "abbacce", "a", "lru", "a's second-latest reference is the oldest"},
	{"lru-k(correlated=1)", 3, "aabcccd", "a", "lru-k(correlated=0)", "a's burst is one reference"},
	{"lrfu(lambda=0.5)", 2, "aabcd", "ba", "lfu", "a's value is 1.21 against b, and 0.85 against c"},
	{"mq(lifetime=1)", 2, "aabcdef", "bcda", "lfu", "a expires from Q1"},
	{"s3-fifo", 4, "abcdaabef", "bc", "sieve", "it takes two hits to leave the small queue"},
	{"w-tinylfu", 3, "aabbcde", "cd", "lru", "c and d lose their contests with a"},
	{"watt(samples=64)", 2, "Abc", "b", "lru", "a's write adds to its value"},
	{"belady", 2, "abca", "b", "lru", "a is needed again"},
	{"belady-cost", 2, "AbcbA", "bc", "belady", "reading b twice costs less than writing a twice"},
	{"ebres", 4, "abcdeafghij", "abcdefg", "am-lru", "a returns through OUT to a hot list"},
	{"llru", 3, "Abbcd", "c", "am-lru", "a costs 0.8, b 0.4 and c 0.2"},
	{"am-lru", 3, "Abbcd", "b", "llru", "c is the last cold clean page"},
	{"cflru", 4, "Abcde", "b", "lru", "b is the window's clean page"},
	{"cfdc(working=0.25,cluster=4)", 4, "AIJKzy", "ij", "cflru(window=0.75)", "the neighbours leave together"},
	{"lru-wsr", 2, "Abcd", "ba", "cflru(window=1)", "a is spared once"},
	{"ccf-lru", 3, "aabcd", "b", "lru-wsr", "a is clean but hot"},
	{"cccf-lru", 3, "aaBcd", "b", "ccf-lru", "c is the last cold clean page"},
	{"gasa", 2, "abcade", "abcd", "ccf-lru", "a returns hot through the ghost list"},
	{"casa", 2, "Abbbbbbc", "a", "cflru(window=1)", "six read hits earn the clean list a frame"},
	{"ad-lru", 3, "aabbCd", "a", "ccf-lru", "the cold queue is at its minimum"},
	{"h-arc", 4, "Abcde", "b", "arc", "the clean region is over its half"},
	{"scmbp-sccw(cluster=4)", 4, "AIJKz", "i", "h-arc", "the large cluster goes first"},
}

func victimsOf(t *testing.T, text string, frames int, letters string) string {
	page := func(letter rune) policy.PageID { return policy.PageID{Page: uint64(unicode.ToLower(letter) - 'a')} }
	var requests []policy.Access
	for _, letter := range letters {
		requests = append(requests, policy.Access{Page: page(letter), Write: unicode.IsUpper(letter)})
	}
	pool, resident, victims := newPool(t, text, frames, requests), map[rune]bool{}, ""
	for _, a := range requests {
		pool.Request(a)
		for letter := 'a'; letter <= 'z'; letter++ {
			if resident[letter] && !pool.Contains(page(letter)) {
				victims += string(letter)
			}
			resident[letter] = pool.Contains(page(letter))
		}
	}
	return victims
}

func TestWorkedExamples(t *testing.T) {
	for _, e := range workedExamples {
		if got := victimsOf(t, e.policy, e.frames, e.requests); got != e.victims {
			t.Errorf("%s evicts %q from %q, want %q: %s", e.policy, got, e.requests, e.victims, e.why)
		}
		if victimsOf(t, e.relative, e.frames, e.requests) == e.victims {
			t.Errorf("%q does not tell %s from %s", e.requests, e.policy, e.relative)
		}
	}
}

// pass returns one request for each of n pages of a file, from first on.
func pass(file uint32, first, n int, pattern policy.Pattern) []policy.Access {
	requests := make([]policy.Access, n)
	for i := range requests {
		requests[i] = policy.Access{Page: policy.PageID{File: file, Page: uint64(first + i)}, Pattern: pattern}
	}
	return requests
}

// hotAndScans asks twice for each of 60 hot pages, then for 100 new ones, over and over.
func hotAndScans() (requests []policy.Access) {
	for round := range 100 {
		hot := pass(1, 0, 60, policy.Random)
		requests = slices.Concat(requests, hot, hot, pass(2, 100*round, 100, policy.Random))
	}
	return requests
}

// Policies that learn or roll dice show what they are only over many requests.
func TestLongerExamples(t *testing.T) {
	loop := slices.Repeat(pass(1, 0, 120, policy.Loop), 200)
	for _, e := range []struct {
		policy, relative string
		requests         []policy.Access
		ratio            float64 // at most this share of the relative's reads, with 100 frames
		why              string
	}{
		{"random", "fifo", loop, 0.4, "chance keeps part of a loop"},
		{"dbmin", "lru", loop, 0.2, "a looping set is managed by MRU"},
		{"seq2seq", "lru", loop, 0.75, "it learns the step, and spares the pages just ahead"},
		{"lhd(interval=2000)", "lhd", loop, 0.85, "it learns that hits come at a great age"},
		{"acme(experts=lru+mru)", "lru", loop, 0.25, "mru wins the vote"},
		{"cacheus", "lecar", loop, 0.5, "its LFU breaks ties toward the newest page"},
		{"lecar", "lru", hotAndScans(), 0.7, "it comes to trust LFU"},
	} {
		got, other := replay(t, e.policy, 100, e.requests).Stats().Reads, replay(t, e.relative, 100, e.requests).Stats().Reads
		if float64(got) > e.ratio*float64(other) {
			t.Errorf("%s reads %d pages and %s %d, want at most %g as many: %s", e.policy, got, e.relative, other, e.ratio, e.why)
		}
	}
}

func TestACMEFollowsTheBestExpert(t *testing.T) {
	pool := replay(t, "acme(experts=lru+mru)", 100, slices.Repeat(pass(1, 0, 120, policy.Random), 20))
	if status := pool.Status(); !strings.Contains(status, "mru=0.99") {
		t.Errorf("after a loop the weights are %s", status)
	}
	for _, a := range slices.Repeat(pass(2, 0, 50, policy.Random), 20) {
		pool.Request(a)
	}
	if status := pool.Status(); !strings.Contains(status, "lru=0.99") {
		t.Errorf("after a new working set the weights are %s", status)
	}
}

func TestACMEWithOneExpertIsThatExpert(t *testing.T) {
	requests := workload(5, 40, 5000)
	for _, name := range []string{"arc", "ebres", "cfdc"} {
		if got, want := replay(t, "acme(experts="+name+")", 40, requests).Stats(), replay(t, name, 40, requests).Stats(); got != want {
			t.Errorf("%s: %+v, but alone %+v", name, got, want)
		}
	}
}

func TestLRFUSpansLRUAndLFU(t *testing.T) {
	requests := workload(5, 40, 5000)
	for text, same := range map[string]string{"lrfu(lambda=1)": "lru", "lrfu(lambda=0)": "lfu", "lru-k(k=1,correlated=0)": "lru"} {
		if got, want := replay(t, text, 40, requests).Stats(), replay(t, same, 40, requests).Stats(); got != want {
			t.Errorf("%s: %+v, but %s: %+v", text, got, same, want)
		}
	}
}
