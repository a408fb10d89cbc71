openapi: 3.1.0
info: { title: Hosts, version: '1' }
paths:
  /pets/{id}:
    get:
      operationId: getPet
      parameters:
        - { name: id, in: path, required: true, schema: { type: string } }
        - { name: tags, in: query, schema: { type: array, items: { type: string } } }
      responses:
        '200':
          description: The pet.
          content: { application/json: { schema: { $ref: '#/components/schemas/Pet' } } }
        '404':
          description: There is no such pet.
          content:
            application/json:
              schema: { type: object, required: [message], properties: { message: { type: string } } }
  /pets:
    post:
      operationId: addPet
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Pet' } } }
      responses:
        '201':
          description: The new pet.
          content: { application/json: { schema: { $ref: '#/components/schemas/Pet' } } }
  /events:
    get:
      operationId: watchEvents
      responses:
        '200':
          description: A stream of events.
          content:
            text/event-stream:
              schema: { type: object, required: [text], properties: { text: { type: string } } }
  /photos:
    post:
      operationId: uploadPhoto
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file, caption]
              properties: { file: { type: string, format: binary }, caption: { type: string } }
      responses:
        '200':
          description: What the server received.
          content: { application/json: { schema: { type: object, additionalProperties: true } } }
  /certificate:
    get:
      operationId: getCertificate
      responses:
        '200':
          description: A file.
          content: { application/pdf: { schema: { type: string, format: binary } } }
  /moved:
    get:
      operationId: getMoved
      security: [{ key: [] }]
      responses:
        '200':
          description: The keys that each origin received.
          content: { application/json: { schema: { type: object, additionalProperties: true } } }
components:
  securitySchemes:
    key: { type: apiKey, in: header, name: x-api-key }
  schemas:
    Pet:
      type: object
      required: [name, age]
      properties:
        name: { type: string, minLength: 1 }
        age: { type: integer, minimum: 0 }
        born: { type: string, format: date-time }
        page: { type: string, format: uri }
