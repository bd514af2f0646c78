"""What both ends of a connection share, from the bytes up.

framing     bytes to messages: the header, framed and unframed transports
messages    messages to Thrift structs, within bounds
methods     the structs of each method's call and reply
values      Thrift values to ours, and back
responses   results, plans and errors to Thrift, and back; `json_form` for the JSON methods

The structs and the binary and compact encodings are nebula3-python's.
"""
