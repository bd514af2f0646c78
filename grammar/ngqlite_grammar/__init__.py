"""The grammar of nGQL: text in, syntax tree out."""
