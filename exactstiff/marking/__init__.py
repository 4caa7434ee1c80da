"""One problem against a class: questions, marks and the gradebook."""
