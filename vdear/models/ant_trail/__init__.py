"""The `ant-trail` experiment."""
