package policy_test

import (
	"fmt"
	"log"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

func ExampleParse() {
	choice, err := policy.Parse("EBRES(hints=off, alpha=0.50)")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(choice)
	_, err = policy.Parse("ebres(alpha=2)")
	fmt.Println(err)
	// Output:
	// ebres(hints=off)
	// ebres: alpha must be a number from 0 to 1, not "2"
}
