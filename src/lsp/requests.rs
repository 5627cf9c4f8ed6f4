//! The requests that the server answers.

use std::collections::BTreeSet;
use std::sync::Arc;

use lsp_server::{ErrorCode, Request, RequestId, Response};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CodeActionKind, CodeActionOptions, CodeActionOrCommand, CompletionOptions, DocumentHighlight, DocumentSymbol,
    GotoDefinitionResponse, Location, MarkupKind, OneOf, PrepareRenameResponse, RenameOptions, SemanticTokens,
    SemanticTokensFullOptions, SemanticTokensOptions, ServerCapabilities, TextDocumentPositionParams,
    TextDocumentSyncKind, TextDocumentSyncOptions,
};

use super::completion::complete;
use super::live::{Live, Question};
use super::outline::Declaration;
use super::rename::rename;
use super::snapshot::Snapshot;
use super::usage::Usage;
use super::workspace::Workspace;
use super::{colours, hover, publish};
use cifmodal_core::lower::Mention;
use cifmodal_core::source::{FileId, Span};

/// An outline that nests deeper is more than a client's JSON parser takes.
const MAX_OUTLINE_DEPTH: usize = 32;

pub fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let triggers = [".", "@", "\""].map(String::from).into();
    let actions = CodeActionOptions { code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]), ..Default::default() };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions { trigger_characters: Some(triggers), ..Default::default() }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(
            SemanticTokensOptions {
                legend: colours::legend(),
                full: Some(SemanticTokensFullOptions::Bool(true)),
                ..Default::default()
            }
            .into(),
        ),
        code_action_provider: Some(actions.into()),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        ..Default::default()
    }
}

pub struct Answerer<'a> {
    pub workspace: &'a Workspace,
    pub live: &'a Live,
    pub markup: &'a MarkupKind,
}

fn respond<R: request::Request>(
    request: Request,
    answer: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Response {
    match serde_json::from_value(request.params).map(answer) {
        Ok(Ok(result)) => Response::new_ok(request.id, result),
        Ok(Err(reason)) => Response::new_err(request.id, ErrorCode::RequestFailed as i32, reason),
        Err(error) => Response::new_err(request.id, ErrorCode::InvalidParams as i32, error.to_string()),
    }
}

impl Answerer<'_> {
    /// `None` if the answer comes later, as news.
    pub fn answer(&self, request: Request) -> Option<Response> {
        use request::{
            CodeActionRequest, Completion, DocumentHighlightRequest, DocumentSymbolRequest, GotoDefinition,
            HoverRequest, PrepareRenameRequest, References, Rename, SemanticTokensFullRequest,
        };
        Some(match &*request.method {
            HoverRequest::METHOD => {
                let (id, mut is_passed_on) = (request.id.clone(), false);
                let response = respond::<HoverRequest>(request, |asked| {
                    let Some((model, question)) = self.question(id, &asked.text_document_position_params) else {
                        return Ok(None);
                    };
                    let question = self.live.ask(model, question);
                    is_passed_on = question.is_none();
                    Ok(question
                        .map(|question| hover::tooltip(model, question.at, &question.paragraphs, question.markup)))
                });
                return (!is_passed_on).then_some(response);
            }
            GotoDefinition::METHOD => respond::<GotoDefinition>(request, |asked| {
                Ok(self.definitions(&asked.text_document_position_params).map(GotoDefinitionResponse::Array))
            }),
            References::METHOD => respond::<References>(request, |asked| {
                Ok(self.references(&asked.text_document_position, asked.context.include_declaration))
            }),
            DocumentHighlightRequest::METHOD => respond::<DocumentHighlightRequest>(request, |asked| {
                Ok(self.highlights(&asked.text_document_position_params))
            }),
            Completion::METHOD => respond::<Completion>(request, |asked| {
                Ok(self
                    .cursor(&asked.text_document_position)
                    .map(|(model, file, offset)| complete(model, file, offset).into()))
            }),
            DocumentSymbolRequest::METHOD => respond::<DocumentSymbolRequest>(request, |asked| {
                Ok(self
                    .workspace
                    .find(&asked.text_document.uri)
                    .map(|(model, file)| symbols(model, model.outline(file), 0).into()))
            }),
            SemanticTokensFullRequest::METHOD => respond::<SemanticTokensFullRequest>(request, |asked| {
                let found = self.workspace.find(&asked.text_document.uri);
                Ok(found.map(|(model, file)| {
                    SemanticTokens { result_id: None, data: colours::colours(model, file) }.into()
                }))
            }),
            CodeActionRequest::METHOD => respond::<CodeActionRequest>(request, |asked| {
                let fixes = self
                    .workspace
                    .find(&asked.text_document.uri)
                    .map(|(model, file)| publish::fixes(model, file, asked.range));
                Ok(fixes.map(|fixes| fixes.into_iter().map(CodeActionOrCommand::from).collect()))
            }),
            PrepareRenameRequest::METHOD => respond::<PrepareRenameRequest>(request, |asked| {
                Ok(self.mention(&asked).map(|(model, mention)| PrepareRenameResponse::Range(model.range(mention.at))))
            }),
            Rename::METHOD => respond::<Rename>(request, |asked| {
                let found = self.mention(&asked.text_document_position);
                let renamed =
                    found.map(|(model, mention)| rename(self.workspace, model, mention.declaration, &asked.new_name));
                renamed.transpose().map_err(|reason| format!("Cannot rename: {reason}"))
            }),
            method => {
                Response::new_err(request.id, ErrorCode::MethodNotFound as i32, format!("`{method}` is not supported"))
            }
        })
    }

    fn cursor(&self, asked: &TextDocumentPositionParams) -> Option<(&Arc<Snapshot>, FileId, u32)> {
        let (model, file) = self.workspace.find(&asked.text_document.uri)?;
        Some((model, file, model.offset(file, asked.position)))
    }

    fn mention(&self, asked: &TextDocumentPositionParams) -> Option<(&Arc<Snapshot>, Mention)> {
        let (model, file, offset) = self.cursor(asked)?;
        Some((model, *model.mentions_at(file, offset).first()?))
    }

    fn question(&self, id: RequestId, asked: &TextDocumentPositionParams) -> Option<(&Arc<Snapshot>, Question)> {
        let markup = self.markup.clone();
        let Some((model, mention)) = self.mention(asked) else {
            let (model, file, offset) = self.cursor(asked)?;
            let (at, paragraphs) = hover::objectives(model, Span { file, start: offset, end: offset })?;
            return Some((model, Question { id, at, paragraphs, events: Vec::new(), markup, is_on_objective: true }));
        };
        let (mut paragraphs, events) = (hover::describe(model, mention.declaration), hover::events(model, mention));
        paragraphs.extend(hover::restrictions(model, &events).into_iter().flatten());
        Some((model, Question { id, at: mention.at, paragraphs, events, markup, is_on_objective: false }))
    }

    /// The declarations of a name, or the file of an import.
    fn definitions(&self, asked: &TextDocumentPositionParams) -> Option<Vec<Location>> {
        let (model, file, offset) = self.cursor(asked)?;
        let imports = model.analysis.files.links.get(&file).into_iter().flatten();
        let imported = imports.filter(|(import, _)| import.covers(Span { file, start: offset, end: offset }));
        let declarations = model.mentions_at(file, offset).into_iter().map(|mention| mention.declaration);
        Some(
            declarations
                .chain(imported.map(|&(_, file)| Span { file, start: 0, end: 0 }))
                .map(|it| model.location(it))
                .collect(),
        )
    }

    fn references(&self, asked: &TextDocumentPositionParams, with_declaration: bool) -> Option<Vec<Location>> {
        let (model, mention) = self.mention(asked)?;
        let places = Usage::of(self.workspace, model, mention.declaration).places.into_values();
        Some(places.filter(|place| with_declaration || !place.is_declaration).map(|place| place.location).collect())
    }

    fn highlights(&self, asked: &TextDocumentPositionParams) -> Option<Vec<DocumentHighlight>> {
        let (model, Mention { at, declaration, .. }) = self.mention(asked)?;
        let same = model.analysis.index.mentions.iter().filter(|other| other.declaration == declaration);
        let spans: BTreeSet<_> =
            same.map(|other| other.at).chain([declaration]).filter(|span| span.file == at.file).collect();
        Some(spans.into_iter().map(|span| DocumentHighlight { range: model.range(span), kind: None }).collect())
    }
}

fn symbols(model: &Snapshot, declarations: &[Declaration], depth: usize) -> Vec<DocumentSymbol> {
    #[expect(deprecated, reason = "the struct has no other way to be made")]
    let symbol = |declaration: &Declaration| DocumentSymbol {
        name: declaration.name.to_string(),
        detail: Some(declaration.signature.clone()),
        kind: declaration.kind,
        tags: None,
        deprecated: None,
        range: model.range(declaration.whole),
        selection_range: model.range(declaration.span),
        children: (depth < MAX_OUTLINE_DEPTH).then(|| symbols(model, &declaration.children, depth + 1)),
    };
    declarations.iter().map(symbol).collect()
}
