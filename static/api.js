// No validator badge: it would be fetched from the internet.
// Folded, since Swagger UI draws only the part of a long list that is in view, and the rest cannot be searched.
SwaggerUIBundle({url: "/api/v1/openapi.json", dom_id: "#reference", validatorUrl: null, docExpansion: "none"});
